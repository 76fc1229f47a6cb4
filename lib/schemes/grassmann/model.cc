// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/model.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

using kernels::lanes;

void trace_weights(size_t T, const cdouble* a, size_t stride, float* weights)
{
    for (size_t t = 0; t < T; ++t)
        for (size_t u = 0; u < T; ++u)
            weights[(t * T + u) * stride] =
                t > u ? 2 * a[u * T + t].imag() : (t < u ? 2 : 1) * a[t * T + u].real();
}

void density_weights(
    codeword_shape shape, const cdouble* s, double noise, size_t stride, float* weights)
{
    std::vector<cdouble> inverse(shape.T * shape.T);
    outer_product(shape, s, noise, inverse.data());
    weights[inverse.size() * stride] = -invert_positive(shape.T, inverse.data());
    for (cdouble& entry : inverse)
        entry = -entry;
    trace_weights(shape.T, inverse.data(), stride, weights);
}

joint_model::joint_model(superposition users)
    : d_users(std::move(users)),
      d_hypotheses(in_range("the product of the codebooks' sizes",
                            d_users.hypotheses(),
                            2,
                            max_hypotheses)),
      d_likelihoods(d_hypotheses * lanes),
      d_ones(d_hypotheses * lanes, 1)
{
}

std::span<const float> joint_model::table(double snr_db)
{
    if (d_tables.contains(snr_db))
        return d_tables[snr_db];
    if (d_tables.size() >= 8)
        d_tables.clear();

    const codeword_shape shape(d_users.codebooks()[0]);
    const size_t pitch = shape.T * shape.T + 1;
    const double gain = std::sqrt(from_db(snr_db));
    std::vector<float>& weights = d_tables[snr_db];
    weights.resize(d_hypotheses * pitch);
    std::vector<cfloat> sum(shape.size());
    std::vector<cdouble> scaled(shape.size());
    for (size_t h = 0; h < d_hypotheses; ++h) {
        d_users.superpose(indices_in(d_users, h).data(), sum.data());
        for (size_t i = 0; i < sum.size(); ++i)
            scaled[i] = gain * cdouble(sum[i]);
        density_weights(shape, scaled.data(), 1, 1, &weights[h * pitch]);
    }
    return weights;
}

void joint_model::score(const tile_batch& tiles,
                        size_t group,
                        link_level level,
                        float* likelihoods,
                        float* peaks)
{
    const double power = 1 + from_db(level.snr_db);
    const double bias = std::log(outlier_probability) -
                        tiles.antennas() * tiles.length() * std::log(power);
    for (size_t lane = 0; lane < lanes; ++lane)
        peaks[lane] =
            bias - tiles.energy(group * lanes + lane) / (power * level.noise_power);
    kernels::score_hypotheses(tiles.terms(level.noise_power), tiles.products(group),
                              table(level.snr_db), likelihoods, peaks);
}

/// Per tile, with the codeword summed out.
double joint_model::log_likelihood(const tile_batch& tiles,
                                   std::span<const size_t> groups,
                                   link_level level)
{
    double sum = 0;
    for (const size_t group : groups) {
        float peaks[lanes], totals[lanes];
        score(tiles, group, level, d_likelihoods.data(), peaks);
        kernels::sum_over_others(d_likelihoods.data(), {d_ones.data(), lanes}, d_ones,
                                 totals);
        for (size_t lane = 0; lane < lanes; ++lane)
            sum += peaks[lane] + std::log(totals[lane]);
    }
    return sum / (groups.size() * lanes) -
           tiles.antennas() * tiles.length() * std::log(level.noise_power);
}

link_level joint_model::estimate(const tile_batch& tiles, double start_db)
{
    std::vector<size_t> groups(std::min<size_t>(32, tiles.groups()));
    double power = 0;
    for (size_t i = 0; i < groups.size(); ++i) {
        groups[i] = i * tiles.groups() / groups.size();
        for (size_t lane = 0; lane < lanes; ++lane)
            power += tiles.energy(groups[i] * lanes + lane);
    }
    power /= groups.size() * lanes * tiles.length() * tiles.antennas();
    if (!(power > 1e-30))
        return {lowest_model_db, 1};

    // The power is measured, which leaves one unknown. Climb in whole decibels, for which
    // the tables are kept, and finish with a parabola.
    const auto level_at = [&, signal = d_users.mean_power()](double db) {
        return link_level{db, power / (1 + signal * from_db(db))};
    };
    const auto fit = [&](int db) { return log_likelihood(tiles, groups, level_at(db)); };
    int db = std::lround(std::clamp(start_db, 0.0, highest_model_db - 10.0));
    double below = fit(db - 1), here = fit(db), above = fit(db + 1);
    while (above > here && db < highest_model_db - 10) {
        below = here;
        here = above;
        above = fit(++db + 1);
    }
    while (below > here && db > lowest_model_db + 1) {
        above = here;
        here = below;
        below = fit(--db - 1);
    }
    const double bend = 2 * here - below - above;
    return level_at(db +
                    (bend > 0 ? std::clamp((above - below) / (2 * bend), -0.5, 0.5) : 0));
}

} // namespace gr::noncoherent
