// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/subspaces.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// Prepares tiles for a stage of detection that counts the weaker users as white noise.
///
/// They are not white: they come through the same channel H as the others, so across the
/// antennas they have the covariance of H^H H. A tile Y shows that, as Y^H Y. Whitening
/// by it turns the products R = Y Y^H into a multiple of R (I + c R)^-1.
class leakage_whitener
{
public:
    explicit leakage_whitener(size_t length);

    /// Returns the whitened products of one group of tiles, valid until the next call.
    /// @param weaker  the power of the weaker users, over the noise
    /// @param total   that of all users
    const float* whiten(const float* products,
                        const kernels::score_terms& terms,
                        double weaker,
                        double total);

    /// What to add to a tile's scores, to make them log-densities of the tile as it was.
    float offset(size_t lane) const { return d_offsets[lane]; }

private:
    /// One complex entry of a matrix for each tile.
    struct entry {
        float re[kernels::lanes], im[kernels::lanes];
    };

    void eliminate(size_t pivot);

    size_t d_length;
    std::vector<entry> d_matrix;
    std::vector<float> d_products, d_offsets;
};

} // namespace gr::noncoherent
