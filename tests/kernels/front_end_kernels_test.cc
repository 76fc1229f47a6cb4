// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "kernels/cholesky.h"
#include "kernels/lagged.h"
#include "kernels/vectors.h"

#include <complex>
#include <string>
#include <vector>

namespace gr::noncoherent {

TEST_CASE(kernels, lagged_products_match_a_plain_sum_to_double_precision)
{
    generator random(1);
    const plane_buffer a = gaussian_planes(2, 1100, random),
                       b = gaussian_planes(3, 1200, random);
    on_every_target([&](const std::string& target) {
        for (const size_t count : {0, 1, 7, 512, 1099})
            for (const size_t lags : {1, 4, 11}) {
                const auto lagging = advanced(b.in(), lags - 1);
                std::vector<cdouble> sums(lags * 6, 1);
                kernels::lagged_products(a.in(), lagging, count, lags, sums);
                for (size_t i = 0; i < sums.size(); ++i) {
                    const cfloat* late = lagging[i % 3] - i / 6;
                    cdouble expected = 0;
                    for (size_t t = 0; t < count; ++t)
                        expected +=
                            cdouble(a[i / 3 % 2][t]) * std::conj(cdouble(late[t]));
                    assert_close(target, expected, sums[i], 1e-11);
                }
            }
    });
}

TEST_CASE(kernels, block_energies_and_phases_match_plain_loops)
{
    generator random(2);
    plane_buffer x = gaussian_planes(1, 333, random);
    x[0][5] = x[0][332] = 0;
    on_every_target([&](const std::string& target) {
        for (const size_t block : {1, 16, 37}) {
            std::vector<float> sums(x.length() / block, 1);
            kernels::add_block_energies(x[0], block, sums);
            for (size_t i = 0; i < sums.size() * block; ++i)
                sums[i / block] -= std::norm(x[0][i]);
            for (const float rest : sums)
                assert_close(target, 1, rest, 1e-4);
        }
        std::vector<cfloat> phases(x.length());
        kernels::keep_phases(x[0], phases);
        for (size_t i = 0; i < phases.size(); ++i)
            assert_close(target, x[0][i] == 0.0f ? 0 : x[0][i] / std::abs(x[0][i]),
                         phases[i], 1e-5);
    });
}

TEST_CASE(kernels, cholesky_finds_the_factor_that_a_matrix_was_made_from)
{
    generator random(9);
    for (const size_t n : {1, 8, 21}) {
        std::vector<cdouble> factor(n * n), product(n * n);
        for (size_t i = 0; i < n; ++i)
            for (size_t j = 0; j <= i; ++j) {
                factor[i * n + j] = i == j ? 2 + random.uniform() : random.gaussian();
                for (size_t k = 0; k <= j; ++k)
                    product[i * n + j] +=
                        factor[i * n + k] * std::conj(factor[j * n + k]);
            }
        on_every_target([&](const std::string& target) {
            std::vector<cdouble> found = product;
            CPPUNIT_ASSERT(kernels::cholesky(found.data(), n));
            for (size_t i = 0; i < n * n; ++i)
                assert_close(target, factor[i], found[i], 1e-10);
            found = product;
            found.back() -= 10;
            CPPUNIT_ASSERT(!kernels::cholesky(found.data(), n));
        });
    }
}

} // namespace gr::noncoherent
