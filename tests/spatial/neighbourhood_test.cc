// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "spatial/neighbourhood.h"

#include <cmath>
#include <complex>
#include <vector>

namespace gr::noncoherent {
namespace {

double bell(int distance, double deviation)
{
    return std::abs(distance) > 2.5 * deviation
               ? 0
               : std::exp(-0.5 * std::pow(distance / deviation, 2));
}

} // namespace

TEST_CASE(spatial, neighbours_are_summed_with_gaussian_weights)
{
    generator random(1);
    constexpr int rows = 9, columns = 37;
    const plane_buffer given = gaussian_planes(1, rows * columns, random);
    std::vector<cfloat> sums(given[0], given[0] + given.length());
    std::vector<float> scratch;
    sum_neighbours(reinterpret_cast<float*>(sums.data()), 2, {rows, columns}, {1.7, 3},
                   scratch);
    for (int i = 0; i < rows * columns; ++i) {
        cdouble sum = 0;
        for (int j = 0; j < rows * columns; ++j)
            sum += cdouble(given[0][j]) * bell(i / columns - j / columns, 1.7) *
                   bell(i % columns - j % columns, 3);
        assert_close("sum", sum, sums[i], 1e-4);
    }
}

TEST_CASE(spatial, a_local_covariance_is_the_weighted_mean_around_the_circle)
{
    generator random(2);
    constexpr int rows = 12, columns = 20;
    const plane_buffer z = gaussian_planes(2, rows * columns, random);
    int row = 0;
    local_covariance().sweep(
        z.in(), {rows, columns, true}, {1.2, 2},
        [&](kernels::matrix_rows means, const region& where) {
            CPPUNIT_ASSERT_EQUAL(static_cast<size_t>(row * columns), where.offset);
            for (int k = 0; k < columns; ++k) {
                cdouble sum = 0;
                double weights = 0;
                for (int j = 0; j < rows * columns; ++j) {
                    const double weight =
                        bell(row - j / columns, 1.2) *
                        bell(std::lround(std::remainder(k - j, columns)), 2);
                    sum += weight * cdouble(z[1][j] * std::conj(z[0][j]));
                    weights += weight;
                }
                assert_close(
                    "mean", sum / weights,
                    {means.first[2 * means.pitch + k], means.first[means.pitch + k]},
                    1e-5);
            }
            ++row;
        });
    CPPUNIT_ASSERT_EQUAL(rows, row);
}

} // namespace gr::noncoherent
