// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "spatial/filter.h"
#include "support/require.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <cmath>
#include <vector>

namespace gr::noncoherent {

/// The `vlen`, `window` and `subbands` of a spatial block, checked.
struct window_shape {
    size_t vlen, window, subbands;

    window_shape(int item_length, int items, int bands)
        : vlen(in_range("vlen", item_length, 1, max_vlen)),
          window(
              in_range("window", items, 1, std::floor(1.0 * max_window_samples / vlen))),
          subbands(in_range("subbands", bands, 1, vlen))
    {
    }

    /// Subband b of `items` items from item `first`.
    region subband(size_t b, size_t first, size_t items) const
    {
        return subband_region(b, subbands, items, vlen, first * vlen);
    }

    /// Complex values in an item of covariances.
    int covariance_length(int antennas) const
    {
        require_range("subbands x num_antennas^2", 1.0 * subbands * antennas * antennas,
                      1, 1 << 22);
        return static_cast<int>(subbands) * antennas * antennas;
    }
};

/// Copies the tags of the next `items` on input 0 to every output. Each input carries the
/// same tags, so the scheduler's own policies would multiply them at every block.
inline void forward_tags(gr::block& owner, size_t items)
{
    const auto detail = owner.detail();
    const uint64_t first = owner.nitems_read(0);
    std::vector<tag_t> tags;
    detail->get_tags_in_range(tags, 0, first, first + items, owner.unique_id());
    for (const auto& tag : tags)
        for (int port = 0; port < detail->noutputs(); ++port)
            detail->add_item_tag(port, tag);
}

} // namespace gr::noncoherent
