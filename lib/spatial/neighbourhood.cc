// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/neighbourhood.h"

#include "kernels/lanes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::noncoherent {
namespace {

/// Weights end at this many deviations, where they are down to 4%.
constexpr double gaussian_reach = 2.5;

/// Rows share a covariance in groups of up to this many deviations. None is then further
/// from its group's centre than chance puts the centre of a mean over 20 places.
constexpr double group_deviations = 0.8;

/// An odd number of weights, which reach no further than `most` each way.
std::vector<float> gaussian_weights(double deviation, size_t most)
{
    const int reach = std::min<double>(gaussian_reach * deviation, most);
    std::vector<float> weights;
    for (int i = -reach; i <= reach; ++i)
        weights.push_back(std::exp(-0.5 * i * i / (deviation * deviation)));
    return weights;
}

/// Where each of `count` weights meets a row, if the first meets it at `first`.
std::vector<const float*> shifted_rows(const float* first, size_t count, size_t step)
{
    std::vector<const float*> rows(count);
    for (size_t i = 0; i < count; ++i)
        rows[i] = first + i * step;
    return rows;
}

} // namespace

double neighbourhood::weight(const grid_shape& grid) const
{
    const auto down = gaussian_weights(rows, grid.rows),
               across = gaussian_weights(columns, grid.columns / 2);
    const size_t reach = down.size() / 2;
    double inverses = 0;
    for (size_t row = 0; row < grid.rows; ++row)
        inverses += 1 / std::reduce(down.begin() + (reach - std::min(reach, row)),
                                    down.begin() +
                                        std::min(down.size(), reach + grid.rows - row));
    return std::reduce(across.begin(), across.end()) * grid.rows / inverses;
}

void sum_neighbours(float* plane,
                    size_t depth,
                    const grid_shape& grid,
                    const neighbourhood& near,
                    std::vector<float>& scratch)
{
    const auto down = gaussian_weights(near.rows, grid.rows),
               across = gaussian_weights(near.columns, grid.columns);
    const size_t reach = down.size() / 2, length = depth * grid.columns,
                 margin = across.size() / 2 * depth, pitch = length + margin;
    scratch.assign(grid.rows * pitch + margin, 0);
    const auto rows = shifted_rows(plane, grid.rows, length);
    for (size_t row = 0; row < grid.rows; ++row) {
        const size_t first = row - std::min(row, reach),
                     count = std::min(grid.rows, row + reach + 1) - first;
        kernels::weighted_sum(std::span(rows).subspan(first, count),
                              std::span(down).subspan(first + reach - row, count),
                              {&scratch[margin + row * pitch], length});
    }
    auto shifts = shifted_rows(scratch.data(), across.size(), depth);
    for (size_t row = 0; row < grid.rows; ++row) {
        kernels::weighted_sum(shifts, across, {plane + row * length, length});
        for (const float*& shift : shifts)
            shift += row + 1 < grid.rows ? pitch : 0;
    }
}

void local_covariance::sweep(input_planes z,
                             const grid_shape& grid,
                             const neighbourhood& near,
                             const visitor& visit,
                             float limit)
{
    const size_t group = std::max<size_t>(1, group_deviations * near.rows),
                 groups = (grid.rows + group - 1) / group;
    const auto down = gaussian_weights(near.rows / group, groups);
    auto across = gaussian_weights(near.columns, grid.columns / 2);
    const float sum_across = std::reduce(across.begin(), across.end());
    const auto rows_of = [&](size_t g) {
        return region{g * group * grid.columns, grid.columns,
                      std::min(group, grid.rows - g * group), grid.columns};
    };

    // The ring keeps the products of as many groups as the weights span. Each row of
    // d_over_rows has a margin on both sides, for what lies beyond the grid's edges.
    const auto whole_lanes = [](size_t count) {
        return (count + kernels::lanes - 1) / kernels::lanes * kernels::lanes;
    };
    const size_t reach = down.size() / 2, side = across.size() / 2,
                 entries = z.size() * z.size(), pitch = whole_lanes(grid.columns),
                 margin = whole_lanes(side), slot = entries * pitch;
    d_ring.resize(down.size() * slot);
    d_over_rows.assign(pitch + 2 * margin, 0);
    d_over_both.resize(slot);
    float* const middle = &d_over_rows[margin];
    const auto shifts = shifted_rows(middle - side, across.size(), 1);

    std::vector<const float*> rows;
    std::vector<float> weights;
    for (size_t g = 0, next = 0; g < groups; ++g) {
        for (; next < std::min(groups, g + reach + 1); ++next)
            kernels::outer_products(z, rows_of(next), limit,
                                    {&d_ring[next % down.size() * slot], pitch});
        rows.clear();
        weights.clear();
        float sum = 0;
        for (size_t other = g - std::min(g, reach); other < next; ++other) {
            rows.push_back(&d_ring[other % down.size() * slot]);
            weights.push_back(down[other + reach - g]);
            sum += weights.back() * rows_of(other).rows * sum_across;
        }
        for (float& weight : weights)
            weight /= sum;
        for (size_t entry = 0; entry < entries; ++entry) {
            kernels::weighted_sum(rows, weights, {middle, grid.columns});
            if (grid.circular) {
                std::copy_n(middle + grid.columns - side, side, middle - side);
                std::copy_n(middle, side, middle + grid.columns);
            }
            kernels::weighted_sum(shifts, across, {&d_over_both[entry * pitch], pitch});
            for (const float*& row : rows)
                row += pitch;
        }
        visit({d_over_both.data(), pitch}, rows_of(g));
    }
}

} // namespace gr::noncoherent
