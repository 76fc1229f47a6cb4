// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/sync_block.h>

#include <cstdint>
#include <memory>

namespace gr::noncoherent {

/// Turns a stream_sender's PDUs into its stream of bytes again.
///
/// Messages in, "packets". Other PDUs are ignored.
/// Out: the bytes that arrive, and nothing in place of the others. The first byte after a
/// loss has the tag "lost", whose value is the number of bytes that are missing there. So
/// does the first byte of all, if the stream was joined late. If the sender has started
/// again, the tag counts from its new start, and may be 0.
///
/// A frame that is heard again is not delivered again, if it is among the last 4,096. The
/// exception is a stream's first, which cannot be told from a sender that starts again.
///
/// Bytes wait in a buffer while the output is held up. When that is full the sender is
/// held back, unless the block is live. The block ends when its sender has ended and all
/// is out.
class NONCOHERENT_API stream_receiver : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<stream_receiver>;

    /// \param live          drops bytes when the buffer is full, so that a radio does not
    ///                      overflow. They count as lost.
    /// \param buffer_bytes  the most memory that waiting bytes take
    static sptr make(bool live = false, std::uint64_t buffer_bytes = 67108864);

    /// Those that have left through the output.
    virtual std::uint64_t bytes_received() const = 0;

    /// The sum of the tags, with those that are still to come.
    virtual std::uint64_t bytes_lost() const = 0;

    /// Those among the lost that arrived, and found the buffer full.
    virtual std::uint64_t bytes_dropped() const = 0;

    /// Those in the buffer.
    virtual std::uint64_t bytes_waiting() const = 0;

    /// Packets that were ignored because the stream had passed their place.
    virtual std::uint64_t packets_repeated() const = 0;
};

} // namespace gr::noncoherent
