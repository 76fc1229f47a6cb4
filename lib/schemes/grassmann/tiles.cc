// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/tiles.h"

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace gr::noncoherent {

using kernels::lanes;

void tile_batch::locate(std::span<const int32_t> positions)
{
    d_tiles = positions.size() / d_length;
    d_positions.resize(groups() * d_length * lanes);
    d_products.resize(groups() * group_size());
    for (size_t tile = 0; tile < groups() * lanes; ++tile)
        for (size_t t = 0; t < d_length; ++t)
            d_positions[(tile / lanes * d_length + t) * lanes + tile % lanes] =
                positions[std::min(tile, d_tiles - 1) * d_length + t];
}

void tile_batch::locate_in_order(size_t tiles)
{
    std::vector<int32_t> positions(tiles * d_length);
    std::iota(positions.begin(), positions.end(), 0);
    locate(positions);
}

void tile_batch::read(input_planes y, double antennas)
{
    d_antennas = antennas;
    for (size_t group = 0; group < groups(); ++group)
        kernels::tile_products(y, d_length, &d_positions[group * d_length * lanes],
                               &d_products[group * group_size()]);
}

float tile_batch::energy(size_t tile) const
{
    float sum = 0;
    for (size_t t = 0; t < d_length; ++t)
        sum += products(tile / lanes)[t * (d_length + 1) * lanes + tile % lanes];
    return sum;
}

void tile_batch::erase_outliers(float ratio)
{
    std::vector<float> sample;
    for (size_t tile = 0; tile < d_tiles; tile += 1 + d_tiles / 256)
        sample.push_back(energy(tile));
    const auto median = sample.begin() + std::ssize(sample) / 2;
    std::nth_element(sample.begin(), median, sample.end());
    for (size_t tile = 0; tile < groups() * lanes; ++tile)
        if (energy(tile) > ratio * *median)
            for (size_t at = tile % lanes; at < group_size(); at += lanes)
                d_products[tile / lanes * group_size() + at] = 0;
}

} // namespace gr::noncoherent
