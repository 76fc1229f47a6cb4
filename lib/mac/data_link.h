// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/link_tester.h"
#include "mac/repeats.h"
#include "mac/send_queue.h"

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

namespace gr::noncoherent {

inline constexpr size_t max_link_packet_bytes = 65535;

/// What one end of a data_link has counted since it was made. Test traffic is included.
struct link_counts {
    uint64_t packets_sent = 0, bytes_sent = 0; ///< and known to have arrived
    uint64_t packets_received = 0, bytes_received = 0;
    uint64_t repeats = 0; ///< frames whose data was sent again
    uint64_t dropped = 0; ///< packets that waited too long, or were cut off by a restart
    uint64_t queued = 0;  ///< packets that wait or are under way
    uint64_t probes_sent = 0, probes_answered = 0;
    std::optional<double> round_trip; ///< seconds
};

/// One end of the link between the station and one terminal. It carries packets both
/// ways, once each and in order. Times are in seconds, on any clock that does not go
/// back.
class data_link
{
public:
    data_link(int terminal, const queue_limits& limits)
        : d_terminal(terminal), d_queue(limits)
    {
    }

    /// Throws unless the packet has 1 to max_link_packet_bytes bytes.
    void send(byte_view packet, double now);

    link_tester& tester() { return d_tester; }

    /// Call it for each slot in which this end may send. Returns about how many bytes
    /// there are for it.
    size_t prepare(double now);

    /// Whether anything has been sent that is not yet known to have arrived.
    bool unacknowledged() const { return !d_under_way.empty(); }

    /// As repeat_sender::fill().
    std::vector<stream_segment> fill(int64_t slot, size_t room, double now);
    acknowledgement received() const { return d_receiver.received(); }

    void acknowledge(const acknowledgement& received, int64_t present_slot);

    /// Takes the segments of the other end's frame, of which it reads its own terminal's.
    /// Returns the user's packets that they complete.
    std::vector<byte_string>
    receive(int64_t slot, std::span<const stream_segment> segments, double now);

    /// Starts both streams afresh, as the other end does too. Packets under way are given
    /// up, since they may have arrived. Those in the queue stay.
    void restart();

    /// Drops what has waited too long, and counts.
    link_counts counts(double now);
    uint64_t departures() const { return d_queue.departures(); }

private:
    struct sent_packet {
        int64_t end; ///< in the stream
        size_t bytes;
    };

    void write(const link_packet& packet);

    int d_terminal;
    send_queue d_queue;
    link_tester d_tester;
    repeat_sender d_sender;
    std::deque<sent_packet> d_under_way;
    repeat_receiver d_receiver;
    byte_string d_stream; ///< the start of a packet that has not all arrived
    link_counts d_counts;
};

} // namespace gr::noncoherent
