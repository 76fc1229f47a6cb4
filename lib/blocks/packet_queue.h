// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"

#include <gnuradio/block.h>

#include <deque>

namespace gr::noncoherent {

/// The content of one frame to send, and how its packet asks for it to be sent.
struct queued_frame {
    byte_string content;
    bool more;          ///< whether the burst goes on after it
    pmt::pmt_t tx_time; ///< or null
};

/// A transmitter's message ports for one user: PDUs in, and word back as each is taken
/// up.
class packet_queue
{
public:
    /// Registers the two ports with `owner`.
    packet_queue(gr::block& owner,
                 logger_ptr logger,
                 size_t content_bytes,
                 const std::string& in_port,
                 const std::string& out_port);
    packet_queue(const packet_queue&) = delete;

    /// Whether next() would give a frame.
    bool ready();

    std::optional<queued_frame> next();

    /// Whether the last packet to arrive announced another; nothing before the first.
    std::optional<bool> promised() const { return d_promised; }
    void forget_promise() { d_promised.reset(); }

private:
    void accept(const pmt::pmt_t& message);

    gr::block& d_owner;
    limited_log d_log;
    size_t d_content_bytes;
    pmt::pmt_t d_in, d_out;
    std::deque<pmt::pmt_t> d_packets;
    size_t d_queued_bytes = 0;
    std::optional<bool> d_promised;
    std::deque<queued_frame> d_frames; ///< of the packet being sent
};

} // namespace gr::noncoherent
