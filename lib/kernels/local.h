// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstddef>
#include <span>

/// Matrices that differ from place to place, such as one covariance for each bin of a
/// spectrum. The kernels work on neighbouring places side by side.
namespace gr::noncoherent::kernels {

inline constexpr size_t max_local_order = 16;

/// A Hermitian matrix for each column, as order x order rows of floats. For i >= j, row
/// i order + j has the real part of entry (i, j), and row j order + i its imaginary part.
/// Each row must have room for a whole number of `lanes`.
struct matrix_rows {
    float* first;
    size_t pitch;
};

/// sums = the sum of z z^H / (1 + |z|^2 / limit) over the rows of `where`, for each of
/// its columns. The limit may be infinite.
void outer_products(input_planes z, const region& where, float limit, matrix_rows sums);

/// out = the sum of weights[i] rows[i].
void weighted_sum(std::span<const float* const> rows,
                  std::span<const float> weights,
                  std::span<float> out);

/// Multiplies the part of z that lies in each of the `modes` strongest eigenvectors of
/// its column's covariance by min(1, (level / eigenvalue)^2). Returns the sum of one
/// less those gains, over the modes and the places.
float shrink_modes(matrix_rows covariances,
                   size_t modes,
                   float level,
                   const region& where,
                   output_planes z);

/// z = L^-1 z, where L L^H is its column's covariance with each diagonal entry raised by
/// `loading`, and by enough to hide its rounding. `z` may hold several vectors of `order`
/// planes.
void whiten_locally(matrix_rows covariances,
                    size_t order,
                    float loading,
                    const region& where,
                    output_planes z);

} // namespace gr::noncoherent::kernels
