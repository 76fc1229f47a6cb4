// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "packets/packets.h"

#include <gnuradio/block.h>

#include <atomic>
#include <chrono>
#include <deque>
#include <optional>
#include <string>

namespace gr::noncoherent {

/// The content of one frame to send, and how its packets ask for it to be sent.
struct queued_frame {
    byte_string content;
    bool more;          ///< whether the burst goes on after it
    pmt::pmt_t tx_time; ///< or null
};

/// What all the queues of a transmitter share. Any thread may use it.
struct queue_limit {
    std::atomic<double> seconds = 0; ///< that a packet may wait; 0 for no limit
    std::atomic<uint64_t> dropped = 0;
};

/// A transmitter's message ports for one user: PDUs in, and word back as each is taken
/// up.
class packet_queue
{
public:
    /// Registers the two ports with `owner`.
    packet_queue(gr::block& owner,
                 logger_ptr logger,
                 int on_air_format,
                 queue_limit& limit,
                 const std::string& in_port,
                 const std::string& out_port);
    packet_queue(const packet_queue&) = delete;

    /// Whether next() would give a frame.
    bool ready();

    /// The "mode" in the metadata of the packet that would start the next frame, or null.
    pmt::pmt_t wanted_mode() const;

    /// As many packets as fit into `room` bytes.
    std::optional<queued_frame> next(size_t room);

    /// Whether the last packet to arrive announced another; nothing before the first.
    std::optional<bool> promised() const { return d_promised; }
    void forget_promise() { d_promised.reset(); }

private:
    using clock = std::chrono::steady_clock;

    struct waiting_packet {
        pmt::pmt_t pdu;
        clock::time_point arrival;
    };

    void accept(const pmt::pmt_t& message);
    void drop_late_packets();
    double longest_wait() const; ///< in seconds
    pmt::pmt_t take(bool dropped);

    gr::block& d_owner;
    limited_log d_log;
    queue_limit& d_limit;
    bool d_packs; ///< whether packets share frames and bursts
    packet_packer d_packer;
    pmt::pmt_t d_in, d_out;
    std::deque<waiting_packet> d_packets;
    size_t d_queued_bytes = 0;
    std::optional<bool> d_promised;
    bool d_more = false; ///< whether the last packet to be taken announced another
};

} // namespace gr::noncoherent
