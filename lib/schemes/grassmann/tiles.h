// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/subspaces.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// Received tiles, reduced to their products (see kernels/subspaces.h) in groups of
/// kernels::lanes. The last group is filled up with copies of the last tile.
class tile_batch
{
public:
    explicit tile_batch(size_t length) : d_length(length) {}

    /// Says where the tiles lie within each plane: [tile][t].
    void locate(std::span<const int32_t> positions);

    /// The same for `tiles` that follow one another.
    void locate_in_order(size_t tiles);

    /// @param antennas  how many the planes count for; fewer than there are, if the
    ///                  weaker ones have been scaled down
    void read(input_planes y, double antennas);

    /// Sets to zero, which says nothing of the codeword, each tile with over `ratio`
    /// times the median energy.
    void erase_outliers(float ratio);

    size_t length() const { return d_length; }
    size_t tiles() const { return d_tiles; }
    size_t groups() const { return (d_tiles + kernels::lanes - 1) / kernels::lanes; }
    double antennas() const { return d_antennas; }
    const float* products(size_t group) const
    {
        return &d_products[group * group_size()];
    }
    float energy(size_t tile) const;

    kernels::score_terms terms(double noise_power) const
    {
        return {d_length * d_length, static_cast<float>(1 / noise_power),
                static_cast<float>(d_antennas)};
    }

private:
    size_t group_size() const { return d_length * d_length * kernels::lanes; }

    size_t d_length, d_tiles = 0;
    double d_antennas = 0;
    std::vector<int32_t> d_positions; ///< [group][t][lane]
    volk::vector<float> d_products;
};

} // namespace gr::noncoherent
