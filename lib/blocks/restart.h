// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <cstdint>
#include <map>
#include <vector>

/// What a block must do to come through lock() and unlock(), or a second run. The
/// scheduler calls check_topology() after the old threads have ended and before it
/// touches the buffers, and start() before any block works again.
namespace gr::noncoherent {

/// For check_topology(). GNU Radio takes the size that it gave a buffer for a limit on
/// the next, and would then warn, and ignore set_min_output_buffer().
void forget_buffer_sizes(gr::block& owner);

/// unlock() empties every buffer of a flowgraph, and with them go whole frames. The items
/// are still there, so this puts the buffers' counters and tags back. It does so for all
/// the blocks that the owner is joined to, or, if those have been rewired, for none: the
/// counters on the two sides of a block must agree, or its tags land in the wrong place.
class unread_items
{
public:
    void save(const gr::block& owner);    ///< in check_topology()
    void restore(const gr::block& owner); ///< in start()

private:
    struct position {
        unsigned index; ///< within the buffer
        uint64_t items; ///< since the start
    };

    struct buffer_state {
        position written;
        std::map<buffer_reader*, position> read;
        std::vector<tag_t> tags;
    };

    /// Of every buffer that can be reached from the block, upstream or down.
    using graph_state = std::map<buffer_sptr, buffer_state>;
    static void collect(const gr::block* block, graph_state& found);

    graph_state d_saved;
};

} // namespace gr::noncoherent
