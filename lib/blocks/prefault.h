// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <sys/mman.h>

namespace gr::noncoherent {

/// Has the system back a block's stream buffers with memory now, where it can. Page by
/// page, that would stall a radio's first frames for tens of milliseconds.
inline void prefault_buffers([[maybe_unused]] const block_detail_sptr& block)
{
#ifdef MADV_POPULATE_WRITE
    const auto prefault = [](const buffer_sptr& buffer) {
        const size_t mappings =
            buffer->get_mapping_type() == buffer_mapping_type::double_mapped ? 2 : 1;
        madvise(const_cast<char*>(buffer->base()),
                mappings * buffer->bufsize() * buffer->get_sizeof_item(),
                MADV_POPULATE_WRITE);
    };
    for (int port = 0; port < block->ninputs(); ++port)
        prefault(block->input(port)->buffer());
    for (int port = 0; port < block->noutputs(); ++port)
        prefault(block->output(port));
#endif
}

} // namespace gr::noncoherent
