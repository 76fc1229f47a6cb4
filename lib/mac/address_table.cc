// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/address_table.h"

#include <optional>
#include <string>

namespace gr::noncoherent {
namespace {

enum class ip_end { source, destination };

/// Empty unless the packet's version and length are those of IPv4 or IPv6.
std::string ip_address(byte_view packet, ip_end which)
{
    if (packet.size() < 20)
        return {};
    const int version = packet[0] >> 4;
    byte_view length = packet.subspan(version == 4 ? 2 : 4);
    const size_t stated = take_number(length, 2) + (version == 4 ? 0 : 40);
    if ((version != 4 && version != 6) || stated != packet.size())
        return {};
    const size_t bytes = version == 4 ? 4 : 16, source = version == 4 ? 12 : 8;
    const byte_view address =
        packet.subspan(source + (which == ip_end::source ? 0 : bytes), bytes);
    return {address.begin(), address.end()};
}

} // namespace

void address_table::learn(byte_view packet, int terminal)
{
    const std::string source = ip_address(packet, ip_end::source);
    if (source.empty())
        return;
    if (d_terminals.size() == max_addresses && !d_terminals.contains(source))
        d_terminals.clear();
    d_terminals[source] = terminal;
}

std::optional<int> address_table::terminal_for(byte_view packet) const
{
    const auto known = d_terminals.find(ip_address(packet, ip_end::destination));
    return known == d_terminals.end() ? std::nullopt : std::optional(known->second);
}

} // namespace gr::noncoherent
