// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/channel_statistics.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>
#include <vector>

namespace gr::noncoherent {

namespace {

/// What was learnt is dropped when a user's power changes by this factor, or when it
/// predicts under this share of the new covariance: the user has moved, or a phase
/// jumped.
constexpr double max_change = 4, least_agreement = 0.7;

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

/// Shares out contamination of mean power `mean` among modes of these `powers`. Nothing
/// marks a mode as another cell's but that it is weak, since the user is the nearer. So a
/// mode's share falls smoothly about the power at which the total comes out right. Even
/// the weakest modes keep a little for the user, whose cluster has tails.
std::vector<double> share_out(std::span<const double> powers, double mean)
{
    constexpr double most_share = 0.85; // this and the cube suit clusters on a line array
    std::vector<double> parts(powers.size());
    double low = 1e-3 * mean, high = 1e3 * mean * powers.size();
    for (int halving = 0; mean > 0 && halving < 20; ++halving) {
        const double middle = std::sqrt(low * high);
        for (size_t l = 0; l < powers.size(); ++l)
            parts[l] = most_share * powers[l] / (1 + std::pow(powers[l] / middle, 3));
        (mean_of(parts) < mean ? low : high) = middle;
    }
    return parts;
}

/// Re tr(A B), for Hermitian matrices with `noise` taken off their diagonals.
double overlap(const matrix& a, double a_noise, const matrix& b, double b_noise)
{
    double sum = a.rows * a_noise * b_noise - a_noise * b.trace() - b_noise * a.trace();
    for (size_t i = 0; i < a.entries.size(); ++i)
        sum += (std::conj(a.entries[i]) * b.entries[i]).real();
    return sum;
}

} // namespace

channel_statistics::channel_statistics(size_t antennas, size_t taps, size_t memory)
    : d_antennas(antennas),
      d_taps(taps),
      d_memory(memory),
      d_covariance(antennas, antennas),
      d_profile(taps)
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

void channel_statistics::carry_over(const matrix& change,
                                    const cfloat* estimate,
                                    double noise)
{
    if (d_count == 0)
        return;
    // Only the user's part changes with the inputs. The noise is white on both.
    const double power_before = d_covariance.trace() / d_antennas - d_noise;
    for (size_t m = 0; m < d_antennas; ++m)
        d_covariance(m, m) -= d_noise;
    d_covariance = filtered(change, d_covariance);
    const double power = d_covariance.trace() / d_antennas;
    for (size_t m = 0; m < d_antennas; ++m)
        d_covariance(m, m) += d_noise;

    channel_statistics now(d_antennas, d_taps, 1);
    now.learn(estimate, noise);
    const double agreed = overlap(d_covariance, d_noise, now.d_covariance, noise);
    const double power_now = now.d_covariance.trace() / d_antennas - noise;
    // Chance adds this much to a covariance's overlap with itself.
    const double chance = d_squared_weights * std::pow(d_antennas * d_noise, 2) / d_taps;
    const double expected =
        overlap(d_covariance, d_noise, d_covariance, d_noise) - chance;
    if (!(power_before > 0 && power_now < max_change * power &&
          power < max_change * power_now &&
          agreed * power > least_agreement * expected * power_now)) {
        d_count = 0;
        return;
    }

    std::vector<double> best;
    double most = -HUGE_VAL;
    for (size_t shift = 0; shift < d_taps; ++shift) {
        const double match = std::inner_product(d_profile.begin(), d_profile.end(),
                                                now.d_profile.begin(), 0.0);
        if (match > most || best.empty()) {
            most = match;
            best = d_profile;
        }
        std::rotate(d_profile.begin(), d_profile.begin() + 1, d_profile.end());
    }
    for (size_t p = 0; p < d_taps; ++p)
        d_profile[p] =
            std::max(0.0, d_noise + (best[p] - d_noise) * power / power_before);
}

void channel_statistics::shrink(cfloat* estimate, std::optional<double> gain) const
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
    // for that, and beyond it to come from directions of its own. What remains has the
    // user's own shape, and scales every coefficient alike.
    const double weakest_tap = std::ranges::min(profile);
    const double excess = gain ? zeta - *gain : 0;
    const double white =
        std::max({1e-12 * zeta, d_noise, std::min({excess, lambda.back(), weakest_tap})});
    // Part of the excess may be the user's own fading, which must not cost it modes.
    const double fading =
        zeta * std::sqrt(d_squared_weights / (diversity(lambda) * diversity(profile)));
    const double floor =
        std::max(white, excess > white + 3 * fading ? std::min(excess, weakest_tap) : 0);
    for (double& power : lambda)
        power = std::max(0.0, power - white);
    const std::vector<double> directed = share_out(lambda, floor - white);
    const double shaped = std::max(zeta - floor, 0.05 * floor);
    const double own = gain ? std::min(1.0, *gain / shaped) : 1;

    const auto planes = rows_of(estimate, d_antennas, d_taps);
    plane_buffer modes(d_antennas, d_taps);
    const region all{0, d_taps};
    apply(filter, {planes.data(), planes.size()}, all, modes.out());
    for (size_t l = 0; l < d_antennas; ++l) {
        const double unwanted = white + directed[l];
        for (size_t p = 0; p < d_taps; ++p) {
            double power =
                (lambda[l] - directed[l]) * std::max(0.0, profile[p] - floor) / shaped;
            // A weak path from a direction of its own does not fit the model. Where the
            // model makes a coefficient all but impossible, believe the coefficient.
            if (const double seen = std::norm(modes[l][p]); seen > 8 * (power + unwanted))
                power = seen - unwanted;
            modes[l][p] *= static_cast<float>(own * power / (power + unwanted));
        }
    }
    apply(adjoint(filter), modes.in(), all, planes);
}

} // namespace gr::noncoherent
