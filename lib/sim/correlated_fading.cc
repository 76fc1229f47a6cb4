// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/correlated_fading.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace gr::noncoherent {

namespace {

/// E[a a^H], by the midpoint rule over the Laplacian's quantiles.
matrix array_covariance(const array_geometry& array)
{
    const size_t n = in_range("antennas", array.antennas, 1, max_antennas);
    require_range("spacing", array.spacing, 0, 1000);
    require_range("angle_spread", array.angle_spread, 0, 360);
    require_range("the number of angles", array.angles.size(), 1, 64);
    constexpr int quantiles = 2000;
    std::vector<cdouble> by_distance(n);
    for (const double mean : array.angles)
        for (int q = 0; q < 2 * quantiles; ++q) {
            const double deviation =
                -std::log((q % quantiles + 0.5) / quantiles) * array.angle_spread / 2;
            const double angle = in_range("angle", mean, -180, 180) +
                                 (q < quantiles ? deviation : -deviation);
            const cdouble step =
                std::polar(1.0, two_pi * array.spacing * std::sin(two_pi * angle / 360));
            cdouble term = 0.5 / (quantiles * array.angles.size());
            for (size_t d = 0; d < n; ++d, term *= step)
                by_distance[d] += term;
        }
    matrix covariance(n, n);
    for (size_t i = 0; i < n; ++i)
        for (size_t j = 0; j < n; ++j)
            covariance(i, j) =
                i >= j ? by_distance[i - j] : std::conj(by_distance[j - i]);
    return covariance;
}

} // namespace

void require_mode_powers(const std::vector<double>& modes)
{
    require_range("the number of modes", modes.size(), 1, 16);
    for (const double power : modes)
        require_range("a mode's power", power, 0, 1e6);
}

correlated_fading::correlated_fading(const std::vector<double>& modes)
{
    require_mode_powers(modes);
    d_modes = {modes, matrix(modes.size(), modes.size())};
    for (size_t l = 0; l < modes.size(); ++l)
        d_modes.filter(l, l) = 1;
}

correlated_fading::correlated_fading(const array_geometry& array)
    : d_modes(decompose(array_covariance(array)))
{
    for (double& value : d_modes.values)
        value = std::max(0.0, value);
}

matrix correlated_fading::covariance() const
{
    matrix scaled = d_modes.filter;
    for (size_t l = 0; l < size(); ++l)
        scaled.scale_row(l, d_modes.values[l]);
    return adjoint(d_modes.filter) * scaled;
}

std::vector<cdouble> correlated_fading::draw(generator& random) const
{
    std::vector<cdouble> h(size());
    for (size_t l = 0; l < size(); ++l) {
        const cdouble gain = random.gaussian() * std::sqrt(d_modes.values[l]);
        for (size_t n = 0; n < size(); ++n)
            h[n] += gain * std::conj(d_modes.filter(l, n));
    }
    return h;
}

std::vector<double> mode_powers(const array_geometry& array)
{
    return correlated_fading(array).powers();
}

} // namespace gr::noncoherent
