// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/sync_block.h>

#include <memory>

namespace gr::noncoherent {

/// Sends a stream of bytes as PDUs that each say where they belong, for a
/// stream_receiver.
///
/// In: bytes.
/// Messages out, "packets": connect it to a transmitter.
/// Messages in, "next": connect the transmitter's "sent". The block stays at most eight
/// packets ahead of those messages, and otherwise takes no input. A source that is faster
/// than the link is thus held back, and nothing is dropped.
///
/// The block ends when its input has ended and all of it is sent.
class NONCOHERENT_API stream_sender : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<stream_sender>;

    /// \param packet_bytes  9 to 16,384. With the format's payload_bytes(), a full packet
    ///                      fills a frame.
    /// \param max_wait      seconds, up to 60, after which bytes go out in a packet that
    /// is
    ///                      not full
    static sptr make(int packet_bytes, double max_wait = 0.02);
};

} // namespace gr::noncoherent
