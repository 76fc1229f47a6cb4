// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/send_queue.h"

#include <optional>
#include <utility>

namespace gr::noncoherent {
namespace {

/// Dropping a packet up to this long would shorten the queue by next to nothing.
constexpr size_t short_packet_bytes = 256;

/// Four full packets of Ethernet. TCP needs that many under way to repair a loss quickly,
/// even at a rate where they take longer than the target.
constexpr size_t least_backlog_bytes = 6000;

} // namespace

void send_queue::push(link_packet packet, double now)
{
    d_bytes += packet.bytes.size();
    d_waiting.push_back({std::move(packet), now});
    expire(now);
}

std::optional<link_packet> send_queue::pop(double now)
{
    expire(now);
    return d_waiting.empty() ? std::nullopt : std::optional(take());
}

void send_queue::expire(double now)
{
    for (; !d_waiting.empty() && overdue(now); ++d_dropped)
        take();
}

bool send_queue::overdue(double now) const
{
    const auto& [packet, since] = d_waiting.front();
    const bool hogs = d_limits.target > 0 && packet.bytes.size() > short_packet_bytes &&
                      d_bytes > least_backlog_bytes;
    return now - since > d_limits.limit || (hogs && now - since > d_limits.target) ||
           d_bytes > max_bytes || d_waiting.size() > max_packets;
}

link_packet send_queue::take()
{
    link_packet packet = std::move(d_waiting.front().packet);
    d_waiting.pop_front();
    d_bytes -= packet.bytes.size();
    d_departures += packet.kind == packet_kind::user ? 1 : 0;
    return packet;
}

} // namespace gr::noncoherent
