// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>

namespace gr::noncoherent {

/// What a packet in a link's stream is for.
enum class packet_kind : uint8_t { user, probe, answer, load };

struct link_packet {
    packet_kind kind;
    byte_string bytes;
};

/// How long a packet may wait for its first frame, in seconds.
struct queue_limits {
    double limit = 1;

    /// If not 0, long packets are dropped after this long while there is a backlog. That
    /// makes TCP slow down, and spares its acknowledgements, pings and the like.
    double target = 0;
};

/// Packets that wait to be sent, first in and first out, for a bounded time.
class send_queue
{
public:
    static constexpr size_t max_bytes = 16 << 20, max_packets = 1 << 16;

    explicit send_queue(const queue_limits& limits) : d_limits(limits) {}

    /// Drops the oldest packets if there is no room.
    void push(link_packet packet, double now);
    std::optional<link_packet> pop(double now);

    /// Drops what has waited too long.
    void expire(double now);

    size_t packets() const { return d_waiting.size(); }
    size_t bytes() const { return d_bytes; }
    uint64_t dropped() const { return d_dropped; }

    /// The user's packets that have left, whether sent or dropped.
    uint64_t departures() const { return d_departures; }

private:
    struct waiting_packet {
        link_packet packet;
        double since;
    };

    bool overdue(double now) const;
    link_packet take();

    queue_limits d_limits;
    std::deque<waiting_packet> d_waiting;
    size_t d_bytes = 0;
    uint64_t d_dropped = 0, d_departures = 0;
};

} // namespace gr::noncoherent
