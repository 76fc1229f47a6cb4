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
/// Bytes wait here while the output is held up. Beyond 256 MB they are dropped, and count
/// as lost. The block ends when its sender has ended and all is out.
class NONCOHERENT_API stream_receiver : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<stream_receiver>;

    static sptr make();

    virtual std::uint64_t bytes_received() const = 0;
    virtual std::uint64_t bytes_lost() const = 0; ///< the sum of the tags
};

} // namespace gr::noncoherent
