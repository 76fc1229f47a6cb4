// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <cstddef>
#include <map>
#include <optional>
#include <string>

namespace gr::noncoherent {

/// Which terminal each IP address lies behind. Like an Ethernet switch, it learns that
/// from the senders of the packets that arrive. Packets that are not IP are ignored.
class address_table
{
public:
    /// When it is full, it starts again.
    static constexpr size_t max_addresses = 1024;

    void learn(byte_view packet, int terminal);
    std::optional<int> terminal_for(byte_view packet) const;

private:
    std::map<std::string, int> d_terminals;
};

} // namespace gr::noncoherent
