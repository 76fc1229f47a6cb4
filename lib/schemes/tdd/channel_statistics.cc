// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/channel_statistics.h"
#include "spatial/filter.h"

#include <algorithm>
#include <numeric>

namespace gr::noncoherent {

namespace {

double mean_of(std::span<const double> values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

/// How many equal powers would fade as little as these do.
double diversity(std::span<const double> powers)
{
    return std::pow(mean_of(powers) * powers.size(), 2) /
           std::inner_product(powers.begin(), powers.end(), powers.begin(), 1e-300);
}

/// Draws powers towards their mean. `chance` is the sum of squared deviations, over the
/// squared mean, that equal powers would show.
void flatten(std::span<double> powers, double chance)
{
    const double mean = mean_of(powers);
    double seen = 0;
    for (const double power : powers)
        seen += (power - mean) * (power - mean);
    const double share = shrinkage_intensity(chance * mean * mean, seen);
    for (double& power : powers)
        power += share * (mean - power);
}

} // namespace

channel_statistics::channel_statistics(size_t antennas, size_t taps, size_t memory)
    : d_antennas(antennas),
      d_taps(taps),
      d_memory(memory),
      d_covariance(antennas, antennas),
      d_profile(taps),
      d_modes(antennas, taps)
{
}

void channel_statistics::learn(const cfloat* estimate, double noise)
{
    const matrix products =
        sum_of_products(rows_of(estimate, d_antennas, d_taps), {0, d_taps});
    const double level = products.trace() / d_taps, known = d_covariance.trace();
    if (level > 100 * known || known > 100 * level)
        d_count = 0;
    d_count = std::min(d_count + 1, d_memory);

    const double fresh = 1.0 / d_count, kept = 1 - fresh;
    d_squared_weights = kept * kept * d_squared_weights + fresh * fresh;
    d_noise = kept * d_noise + fresh * noise;
    d_covariance.scale(kept);
    d_covariance.add(products, fresh / d_taps);
    for (double& power : d_profile)
        power *= kept;
    for (size_t m = 0; m < d_antennas; ++m)
        for (size_t p = 0; p < d_taps; ++p)
            d_profile[p] += fresh / d_antennas * std::norm(estimate[m * d_taps + p]);
}

void channel_statistics::shrink(cfloat* estimate, std::optional<double> gain)
{
    const double zeta = mean_of(d_profile);
    if (!(zeta > 0))
        return;
    auto [lambda, filter] = decompose(d_covariance);
    std::vector<double> profile = d_profile;
    flatten(lambda,
            (d_antennas * d_antennas - 1) * d_squared_weights / diversity(profile));
    flatten(profile, (d_taps - 1) * d_squared_weights / diversity(lambda));

    // Contamination is taken to be white, as far as the weakest mode and tap leave room
    // for that. What remains has the user's own shape, and scales every coefficient
    // alike.
    const double room =
        std::min(lambda.back(), *std::min_element(profile.begin(), profile.end()));
    const double floor =
        std::max({1e-12 * zeta, d_noise, gain ? std::min(zeta - *gain, room) : 0});
    const double shaped = std::max(zeta - floor, 0.05 * floor);
    const double own = gain ? std::min(1.0, *gain / shaped) : 1;

    const auto planes = rows_of(estimate, d_antennas, d_taps);
    const region all{0, d_taps};
    apply(filter, {planes.data(), planes.size()}, all, d_modes.out());
    for (size_t l = 0; l < d_antennas; ++l)
        for (size_t p = 0; p < d_taps; ++p) {
            double power = std::max(0.0, lambda[l] - floor) *
                           std::max(0.0, profile[p] - floor) / shaped;
            // A weak path from a direction of its own does not fit the model. Where the
            // model makes a coefficient all but impossible, believe the coefficient.
            if (const double seen = std::norm(d_modes[l][p]); seen > 8 * (power + floor))
                power = seen - floor;
            d_modes[l][p] *= static_cast<float>(own * power / (power + floor));
        }
    apply(adjoint(filter), d_modes.in(), all, planes);
}

} // namespace gr::noncoherent
