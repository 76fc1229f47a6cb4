// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/fading_tracker.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The diagonal of F R F^H.
std::vector<double> output_powers(const matrix& filter, const matrix& covariance)
{
    std::vector<double> powers(filter.rows);
    for (size_t c = 0; c < filter.rows; ++c)
        for (size_t i = 0; i < filter.columns; ++i) {
            cdouble sum = covariance(i, i).real() / 2 * std::conj(filter(c, i));
            for (size_t j = 0; j < i; ++j)
                sum += covariance(i, j) * std::conj(filter(c, j));
            powers[c] += 2 * (filter(c, i) * sum).real();
        }
    return powers;
}

} // namespace

fading_tracker::fading_tracker(const std::vector<size_t>& training_symbols,
                               size_t symbols)
    : d_times(training_symbols.begin(), training_symbols.end()), d_symbols(symbols)
{
    const size_t count = d_times.size();
    d_step = (d_times.back() - d_times[1]) / (count - 2);
    // Above half the rate of the trainings, a spread would alias.
    std::vector<double> spreads{0};
    for (double doppler = 0.5 / d_step; doppler * symbols > 0.01; doppler /= 1.25)
        spreads.push_back(doppler);
    for (const double doppler : spreads) {
        matrix correlation(count, count);
        for (size_t i = 0; i < count; ++i)
            for (size_t j = 0; j < count; ++j)
                correlation(i, j) = ::j0(two_pi * doppler * (d_times[i] - d_times[j]));
        d_spreads.push_back({doppler, decompose(correlation)});
    }
}

/// The adjacent pair's estimate is unambiguous. The longer steps refine it, unless the
/// channel fades too fast for them.
std::array<double, 2> fading_tracker::rotations(const matrix& products) const
{
    const double coarse = std::arg(products(1, 0)) / (d_times[1] - d_times[0]);
    cdouble rest = 0;
    for (size_t i = 2; i < d_times.size(); ++i)
        rest +=
            products(i, i - 1) * std::polar(1.0, -coarse * (d_times[i] - d_times[i - 1]));
    return {(coarse + std::arg(rest) / d_step) / two_pi, coarse / two_pi};
}

matrix fading_tracker::derotation(double rotation) const
{
    matrix diagonal(d_times.size(), d_times.size());
    for (size_t i = 0; i < d_times.size(); ++i)
        diagonal(i, i) = std::polar(1.0, -two_pi * rotation * d_times[i]);
    return diagonal;
}

/// In a strong signal, the fit leaves the taps more noise than the carriers had, in
/// combinations that lie outside the band. That would pass for fast fading, so higher
/// levels of noise are tried as well.
fading_tracker::explanation
fading_tracker::likeliest(const matrix& products, double power, double noise) const
{
    constexpr double noise_step = 2, most_noise = 0.01; // the latter of the power
    explanation best{0, d_spreads.data(), noise};
    double least = HUGE_VAL;
    for (const double rotation : rotations(products)) {
        const matrix steady = filtered(derotation(rotation), products);
        for (const spread& candidate : d_spreads) {
            const std::vector<double> seen =
                output_powers(candidate.modes.filter, steady);
            const auto cost_at = [&](double level) {
                double sum = 0, determinant = 1;
                for (size_t c = 0; c < seen.size(); ++c) {
                    const double expected =
                        power * std::max(0.0, candidate.modes.values[c]) + level;
                    sum += seen[c] / expected;
                    determinant *= expected / (power + noise);
                }
                return sum + std::log(determinant);
            };
            double level = noise, cost = cost_at(level);
            for (; level < most_noise * power && cost_at(level * noise_step) < cost;
                 level *= noise_step)
                cost = cost_at(level * noise_step);
            if (cost < least) {
                least = cost;
                best = {rotation, &candidate, level};
            }
        }
    }
    return best;
}

channel_motion
fading_tracker::track(const plane_buffer& taps, double noise, size_t lag) const
{
    const size_t count = d_times.size();
    matrix products = sum_of_products(taps.in(), {0, taps.length()});
    products.scale(1.0 / taps.length());
    channel_motion motion;
    motion.power = std::max(0.0, products.trace() / count - noise);
    const auto [rotation, chosen, level] = likeliest(products, motion.power, noise);
    const auto& [doppler, modes] = *chosen;
    motion.rotation = rotation;
    motion.doppler = doppler;
    size_t kept = 1;
    while (kept < count && modes.values[kept] * motion.power > 0.2 * level &&
           modes.values[kept] > 1e-6)
        ++kept;
    motion.analysis = modes.filter * derotation(rotation);
    motion.analysis.resize_rows(kept);

    // Nystrom's extension of each eigenvector to the symbols between.
    motion.synthesis = matrix(d_symbols, kept);
    for (size_t symbol = 0; symbol < d_symbols; ++symbol) {
        const double time = static_cast<double>(symbol) - lag;
        const cdouble phase = std::polar(1.0, two_pi * rotation * time);
        for (size_t i = 0; i < count; ++i) {
            const cdouble weight = phase * ::j0(two_pi * doppler * (time - d_times[i]));
            for (size_t c = 0; c < kept; ++c)
                motion.synthesis(symbol, c) +=
                    weight * std::conj(modes.filter(c, i)) / modes.values[c];
        }
    }
    return motion;
}

} // namespace gr::noncoherent
