// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::noncoherent {

/// How far a live decoder has fallen behind.
enum class backlog {
    none,
    growing,  ///< half its input buffer waits: do less on each frame
    critical, ///< the buffer is about to block the radio: skip a frame
};

/// @param waiting  items on the block's input
/// @param normal   as many as it takes at once, which are never a backlog
inline backlog backlog_of(const gr::block& decoder, int waiting, int normal)
{
    const int capacity = decoder.detail()->input(0)->max_possible_items_available();
    if (waiting <= normal || 2 * waiting <= capacity)
        return backlog::none;
    const bool full = capacity - waiting < decoder.output_multiple();
    return full || 4 * waiting > 3 * capacity ? backlog::critical : backlog::growing;
}

} // namespace gr::noncoherent
