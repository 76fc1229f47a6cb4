// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/local.h"

#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

/// Averages over the neighbours of each place in a grid of time and frequency, be it a
/// spectrogram or a frame's symbols. A plane holds such a grid as [row][column].
namespace gr::noncoherent {

struct grid_shape {
    size_t rows;
    size_t columns;
    bool circular = false; ///< whether the last column borders on the first

    size_t size() const { return rows * columns; }
};

/// Gaussian weights with these standard deviations. They are 1 at the centre.
struct neighbourhood {
    double rows;
    double columns;

    /// Their sum within the grid, which is less near its first and last rows. This is the
    /// harmonic mean. Twice as many places of equal weight would give as steady a mean.
    double weight(const grid_shape& grid) const;
};

/// Replaces each place with the weighted sum of its neighbours, itself among them. A
/// place is `depth` floats, so 2 for a complex plane. Nothing lies beyond the edges.
void sum_neighbours(float* plane,
                    size_t depth,
                    const grid_shape& grid,
                    const neighbourhood& near,
                    std::vector<float>& scratch);

/// The mean of z z^H around each place, for up to kernels::max_local_order planes.
///
/// The weights are symmetric. So where a source's direction changes steadily, the
/// strongest eigenvector is still its direction at the centre.
class local_covariance
{
public:
    /// Gets the covariances of a region: a few whole rows, which share them.
    using visitor = std::function<void(kernels::matrix_rows, const region&)>;

    /// Visits the rows in order. The visitor may change those that it is shown.
    /// @param limit  as for kernels::outer_products
    void sweep(input_planes z,
               const grid_shape& grid,
               const neighbourhood& near,
               const visitor& visit,
               float limit = HUGE_VALF);

private:
    volk::vector<float> d_ring, d_over_rows, d_over_both;
};

} // namespace gr::noncoherent
