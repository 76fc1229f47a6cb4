// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/spectral_products.h"
#include "frontend/whitening_filter.h"
#include "harness/harness.h"
#include "harness/signals.h"

#include <cmath>
#include <complex>
#include <vector>

namespace gr::noncoherent {

TEST_CASE(frontend, the_covariance_is_the_exact_mean_over_its_runs)
{
    generator random(1);
    const plane_buffer y = gaussian_planes(3, 700, random);
    constexpr size_t order = 5;
    space_time_covariance covariance(3, order);
    covariance.add(y.in(), {0, 100});
    covariance.add(y.in(), {130, 700});
    for (size_t i = 0; i < 3 * (order + 1); ++i)
        for (size_t j = 0; j < 3 * (order + 1); ++j) {
            cdouble sum = 0;
            for (size_t t = order; t < 700; ++t)
                sum += (t < 100   ? 1.0
                        : t < 130 ? 0.0
                                  : 1.0) *
                       cdouble(y[i % 3][t - i / 3]) *
                       std::conj(cdouble(y[j % 3][t - j / 3]));
            assert_close("entry", sum / (95 + 570.0), covariance(i, j), 1e-12);
        }
}

TEST_CASE(frontend, the_rough_covariance_is_well_within_its_stated_error)
{
    generator random(4);
    plane_buffer y = gaussian_planes(3, 5001, random);
    for (size_t t = 7; t < y.length(); ++t)
        y[1][t] = cfloat(0.6f, 0.8f) * y[0][t - 7];
    space_time_covariance exact(3, 20), rough(3, 20, true);
    for (space_time_covariance* each : {&exact, &rough})
        each->add(y.in(), {0, y.length()});
    double squares = 0;
    for (size_t i = 0; i < 63; ++i)
        for (size_t j = 0; j < 63; ++j)
            squares += std::norm(exact(i, j) - rough(i, j));
    // No eigenvalue can move by more than the root of that.
    CPPUNIT_ASSERT(squares > 0 && std::sqrt(squares) < spectral_error);
}

/// Antenna 0 hears a source at once, and antenna 1 three samples later. The spectrum then
/// has the eigenvalues 2 P + 1 and 1 at every frequency.
TEST_CASE(frontend, the_filter_tells_noise_from_a_source_70_db_up)
{
    generator random(2);
    constexpr double power = 1e7;
    plane_buffer y = gaussian_planes(2, 20000, random);
    const plane_buffer source = gaussian_planes(1, y.length() + 3, random, power);
    for (size_t t = 0; t < y.length(); ++t) {
        y[0][t] += source[0][t + 3];
        y[1][t] += source[0][t];
    }
    space_time_covariance covariance(2, 16);
    covariance.add(y.in(), {0, y.length()});
    const whitening_filter filter(covariance, 2);
    CPPUNIT_ASSERT_EQUAL(size_t{3}, filter.order());
    for (const double frequency : {-0.41, 0.0, 0.27}) {
        const std::vector<double> values = filter.spectrum(frequency).values;
        CPPUNIT_ASSERT_DOUBLES_EQUAL(to_db(2 * power), to_db(values[0]), 0.3);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, to_db(values[1]), 0.3);
    }
}

} // namespace gr::noncoherent
