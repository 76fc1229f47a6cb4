// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/matrix.h"
#include "support/bad_samples.h"

#include <vector>

/// Matrices applied to planes of samples.
namespace gr::noncoherent {

/// The most spatial dimensions that the receiver works in. A larger array is first
/// reduced to its strongest modes, since the other dimensions add only noise.
inline constexpr size_t max_dimensions = 16;

/// The rows of a row-major array, as planes.
template <typename Sample>
std::vector<Sample*> rows_of(Sample* first, size_t rows, size_t columns)
{
    std::vector<Sample*> planes(rows);
    for (size_t row = 0; row < rows; ++row)
        planes[row] = first + row * columns;
    return planes;
}

/// Sum of y y^H over the region.
matrix sum_of_products(input_planes y, const region& where);

/// Mean of y y^H over the region. A bad sample counts as zero, and a snapshot of
/// nothing else is left out.
matrix mean_covariance(input_planes y, const region& where);

/// The mean power of the first `count` samples of each plane; 0 if any of them is bad.
std::vector<double> mean_powers(input_planes y, size_t count);

/// out = F y within the region.
void apply(const matrix& filter, input_planes y, const region& where, output_planes out);

/// The correlators c, whose conjugates are the filter's rows.
std::vector<cfloat> weights_of(const matrix& filter);

/// Orthonormal rows that nearly span the `count` strongest modes of the region, by
/// subspace iteration. The cost is linear in the number of planes; an
/// eigendecomposition's is cubic.
matrix dominant_subspace(input_planes y,
                         const region& where,
                         size_t count,
                         plane_buffer& scratch);

/// Turns each row's phase to that of the same row of `previous`, so that a beam's output
/// does not jump when its weights are renewed. With no such row, the largest weight is
/// real.
void continue_phases(matrix& filter, const matrix& previous);

/// Subband b of `count` equal ones, in `rows` items of `carriers` samples from `offset`.
inline region
subband_region(size_t b, size_t count, size_t rows, size_t carriers, size_t offset = 0)
{
    const size_t first = b * carriers / count, end = (b + 1) * carriers / count;
    if (count == 1)
        return {offset, rows * carriers};
    return {offset + first, end - first, rows, carriers};
}

} // namespace gr::noncoherent
