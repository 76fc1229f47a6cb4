// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/link_tester.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace gr::noncoherent {
namespace {

/// As long as IP's ping, and as Ethernet's longest packet.
constexpr size_t probe_bytes = 84, load_bytes = 1500;

constexpr size_t remembered_round_trips = 100;
constexpr double stamps_per_second = 1e6;

} // namespace

void link_tester::set(double probe_interval, bool load)
{
    d_interval = probe_interval;
    d_load = load;
}

link_packet link_tester::load_packet()
{
    return {packet_kind::load, byte_string(load_bytes)};
}

/// A probe is stamped with the time at which it fell due, so its round trip includes the
/// wait for a frame, as that of any packet does.
std::optional<link_packet> link_tester::probe(double now)
{
    if (d_interval == 0 || now < d_next)
        return std::nullopt;
    const double due = now - d_next < d_interval ? d_next : now;
    d_next = due + d_interval;
    ++d_sent;
    link_packet packet{packet_kind::probe, {}};
    append_number(packet.bytes, std::llround(due * stamps_per_second), 8);
    packet.bytes.resize(probe_bytes);
    return packet;
}

void link_tester::take_answer(byte_view answer, double now)
{
    if (answer.size() != probe_bytes)
        return;
    ++d_answered;
    d_round_trips.push_back(now - take_number(answer, 8) / stamps_per_second);
    if (d_round_trips.size() > remembered_round_trips)
        d_round_trips.pop_front();
}

std::optional<double> link_tester::round_trip() const
{
    if (d_round_trips.empty())
        return std::nullopt;
    std::vector<double> sorted(d_round_trips.begin(), d_round_trips.end());
    std::ranges::sort(sorted);
    return sorted[sorted.size() / 2];
}

} // namespace gr::noncoherent
