// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "kernels/local.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Two sources in noise, with other directions in each column, and their covariances.
struct local_scene {
    static constexpr size_t rows = 40, columns = 21, pitch = 32;
    size_t order;
    plane_buffer z;
    std::vector<float> sums;

    explicit local_scene(size_t planes) : order(planes), sums(planes * planes * pitch)
    {
        generator random(planes);
        z = gaussian_planes(order, rows * columns, random);
        for (const double power : {1e4, 1e2}) {
            const plane_buffer source = gaussian_planes(1, z.length(), random, power),
                               steering = gaussian_planes(order, columns, random);
            for (size_t n = 0; n < order; ++n)
                for (size_t i = 0; i < z.length(); ++i)
                    z[n][i] += steering[n][i % columns] * source[0][i];
        }
        kernels::outer_products(z.in(), all(), HUGE_VALF, matrices());
    }

    static region all() { return {0, columns, rows, columns}; }
    kernels::matrix_rows matrices() { return {sums.data(), pitch}; }
    matrix covariance(size_t column) const
    {
        return sum_of_products(z.in(), {column, 1, rows, columns});
    }
};

} // namespace

TEST_CASE(kernels, local_products_are_weighed_by_their_limit)
{
    on_every_target([](const std::string& target) {
        local_scene at(3);
        kernels::outer_products(at.z.in(), at.all(), 500, at.matrices());
        for (size_t column = 0; column < at.columns; ++column) {
            cdouble sum = 0;
            for (size_t i = column; i < at.z.length(); i += at.columns) {
                const double power =
                    std::norm(at.z[0][i]) + std::norm(at.z[1][i]) + std::norm(at.z[2][i]);
                sum += cdouble(at.z[2][i] * std::conj(at.z[1][i])) / (1 + power / 500);
            }
            assert_close(target, sum,
                         {at.sums[7 * at.pitch + column], at.sums[5 * at.pitch + column]},
                         0.02);
        }
    });
}

TEST_CASE(kernels, shrinking_gives_the_eigenvalues_that_its_gain_promises)
{
    on_every_target([](const std::string& target) {
        for (const size_t order : {1, 3, 8}) {
            local_scene at(order);
            constexpr double level = 500;
            const size_t modes = std::min<size_t>(order, 2);
            std::vector<double> expected;
            double removed = 0;
            for (size_t column = 0; column < at.columns; ++column) {
                expected.push_back(0);
                for (size_t rank = 0;
                     const double value : eigenvalues(at.covariance(column))) {
                    const double gain =
                        rank++ < modes ? std::min(1.0, std::pow(level / value, 2)) : 1;
                    expected.back() += gain * gain * value;
                    removed += (1 - gain) * at.rows;
                }
            }
            CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
                target, removed,
                kernels::shrink_modes(at.matrices(), modes, level, at.all(), at.z.out()),
                0.01 * removed);
            for (size_t column = 0; column < at.columns; ++column)
                CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(target, expected[column],
                                                     at.covariance(column).trace(),
                                                     0.03 * expected[column] + 1e-3);
        }
    });
}

TEST_CASE(kernels, whitening_leaves_each_column_white)
{
    on_every_target([](const std::string& target) {
        local_scene at(4);
        kernels::whiten_locally(at.matrices(), at.order, 0, at.all(), at.z.out());
        for (size_t column = 0; column < at.columns; ++column) {
            const matrix white = at.covariance(column);
            for (size_t i = 0; i < white.entries.size(); ++i)
                assert_close(target, i % 5 == 0 ? 1 : 0, white.entries[i], 0.08);
        }
    });
}

} // namespace gr::noncoherent
