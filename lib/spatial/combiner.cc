// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/combiner.h"
#include "kernels/vectors.h"
#include "support/require.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numeric>
#include <utility>
#include <vector>

namespace gr::noncoherent {

beam_method beam_method_named(std::string_view name)
{
    return static_cast<beam_method>(
        require_choice("beams", name, {"none", "adaptive", "paper"}));
}

combiner::combiner(size_t T, const combiner_options& options) : d_T(T), d_options(options)
{
}

void combiner::measure(input_planes y,
                       const training_tiles& tiles,
                       const cfloat* symbols,
                       size_t strips)
{
    const size_t count = tiles.first.back(), columns = tiles.first.size() - 1;
    d_samples.resize(y.size(), count * d_T);
    d_channels.resize(y.size(), count);
    d_whitened.resize(y.size(), count);
    d_symbols.resize(count * d_T);
    d_products.resize(count * d_T);
    for (size_t i = 0; i < d_symbols.size(); ++i)
        d_symbols[i] = std::conj(symbols[tiles.positions[i]]) / static_cast<float>(d_T);
    for (size_t n = 0; n < y.size(); ++n) {
        cfloat* samples = d_samples[n];
        for (size_t tile = 0, i = 0; tile < count; ++tile)
            for (size_t t = 0; t < d_T; ++t, ++i)
                samples[i] = y[n][tiles.positions[i]] * tiles.scales[tile];
        zero_bad_samples(samples, d_symbols.size());
        kernels::multiply(samples, d_symbols.data(), d_products);
        for (size_t tile = 0; tile < count; ++tile)
            d_channels[n][tile] = std::accumulate(
                &d_products[tile * d_T], &d_products[tile * d_T] + d_T, cfloat());
    }

    d_strips.clear();
    for (size_t strip = 0; strip < strips; ++strip) {
        const size_t begin = strip * columns / strips,
                     end = (strip + 1) * columns / strips;
        const size_t first = tiles.first[begin], size = tiles.first[end] - first;
        d_strips.push_back({begin, end, first, first + size,
                            sum_of_products(d_samples.in(), {first * d_T, size * d_T}),
                            sum_of_products(d_channels.in(), {first, size})});
    }
}

std::vector<combiner::candidate> combiner::split(size_t subbands) const
{
    std::vector<candidate> result;
    for (size_t b = 0; b < subbands; ++b) {
        const size_t first = b * d_strips.size() / subbands,
                     end = (b + 1) * d_strips.size() / subbands;
        statistics sums = d_strips[first];
        for (size_t strip = first + 1; strip < end; ++strip) {
            sums.samples.add(d_strips[strip].samples);
            sums.channels.add(d_strips[strip].channels);
        }
        sums.end_column = d_strips[end - 1].end_column;
        sums.end_tile = d_strips[end - 1].end_tile;

        if (d_options.known_noise > 0) {
            matrix whiten(sums.samples.rows, sums.samples.rows);
            for (size_t n = 0; n < whiten.rows; ++n)
                whiten(n, n) = 1 / std::sqrt(d_options.known_noise);
            result.push_back({std::move(sums), whiten, 1.0 / d_T});
            continue;
        }

        matrix noise = sums.samples;
        noise.add(sums.channels, -static_cast<double>(d_T));
        for (size_t n = 0; n < noise.rows; ++n) // what rounding leaves of the difference
            noise(n, n) += 1e-6 * sums.samples(n, n);
        if (!suppresses()) {
            noise.keep_diagonal();
            sums.channels.keep_diagonal();
        }

        // With v samples of n inputs, the inverse of the estimate of Q is too large by
        // 1 / fit on average, and beams made from it deliver only about `fit` of the best
        // SINR (Reed, Mallett and Brennan, 1974). Their noise is then 1 / fit^2.
        const double v = sums.tiles() * (d_T - 1.0);
        const double fit =
            std::max(0.02, 1 - (suppresses() ? noise.rows - 0.5 : 0.5) / v);
        noise.scale(1 / (v * fit * fit));
        result.push_back({std::move(sums), whitener(noise), fit / d_T});
    }
    return result;
}

/// The mean of log(1 + SINR) over the tiles. Narrow subbands follow the interference more
/// closely but have fewer samples to learn from, and this weighs one against the other.
double combiner::predicted_rate(const std::vector<candidate>& subbands)
{
    double rate = 0;
    for (const auto& subband : subbands) {
        const auto& sums = subband.sums;
        apply(subband.whiten, d_channels.in(), {sums.first_tile, sums.tiles()},
              d_whitened.out());
        for (size_t tile = sums.first_tile; tile < sums.end_tile; ++tile) {
            float sinr = -subband.channel_noise * d_whitened.planes();
            for (size_t n = 0; n < d_whitened.planes(); ++n)
                sinr += std::norm(d_whitened[n][tile]);
            rate += std::log(1 + std::max(0.0f, sinr));
        }
    }
    return rate / d_channels.length();
}

subband_beams combiner::beams(const candidate& subband) const
{
    const auto& sums = subband.sums;
    eigenmodes modes = decompose(sums.channels, subband.whiten);
    std::vector<double> snr;
    for (const double value : modes.values)
        snr.push_back(std::max(1e-3, value / sums.tiles() - subband.channel_noise));

    size_t count = std::min(d_options.modes, snr.size());
    if (count == 0) {
        // Noise alone gives eigenvalues up to the Marchenko-Pastur edge. Above it, a mode
        // is worth its cost if it adds a fiftieth to the signal.
        const double ratio =
            suppresses() ? static_cast<double>(snr.size()) / sums.tiles() : 0;
        const double edge = subband.channel_noise * (ratio + 2 * std::sqrt(ratio));
        double collected = snr[0];
        for (count = 1; count < snr.size() && snr[count] > std::max(edge, collected / 50);
             ++count)
            collected += snr[count];
    }
    snr.resize(count);
    modes.filter.resize_rows(count);
    return {sums.first_column, sums.end_column, std::move(modes.filter), std::move(snr)};
}

std::vector<subband_beams> combiner::train(input_planes y,
                                           const training_tiles& tiles,
                                           const cfloat* symbols,
                                           size_t strips)
{
    const bool choose = d_options.subbands == 0;
    strips = std::min(choose ? strips : d_options.subbands, tiles.first.size() - 1);
    measure(y, tiles, symbols, strips);

    // From one subband towards `strips`, doubling. Each must beat the best by a margin,
    // since the largest of several noisy predictions is too high.
    std::vector<candidate> best = split(choose ? 1 : strips);
    double best_rate = choose && strips > 1 ? predicted_rate(best) : 0;
    for (int shift = choose ? std::bit_width(strips) - 2 : -1; shift >= 0; --shift) {
        std::vector<candidate> finer = split(strips >> shift);
        const double rate = predicted_rate(finer);
        if (rate > 1.02 * best_rate) {
            best = std::move(finer);
            best_rate = rate;
        }
    }

    std::vector<subband_beams> result;
    result.reserve(best.size());
    for (const auto& subband : best)
        result.push_back(beams(subband));
    return result;
}

subband_beams combiner::train_as_paper(input_planes y,
                                       const training_tiles& tiles,
                                       const cfloat* symbols,
                                       const region& frame)
{
    measure(y, tiles, symbols, 1);
    const statistics& sums = d_strips[0];

    // The dominant modes are those with more signal than noise, which is the least
    // eigenvalue.
    eigenmodes dominant = decompose(mean_covariance(y, frame));
    const auto above = [](const std::vector<double>& values, double limit) {
        return std::max<size_t>(1, std::count_if(values.begin(), values.end(),
                                                 [&](double v) { return v > limit; }));
    };
    if (y.size() > 4)
        dominant.filter.resize_rows(std::max(
            d_options.modes, above(dominant.values, 2 * dominant.values.back())));
    // R over the whole frame would differ from A by the pilots' chance fading, which
    // mixes modes whose eigenvalues are close.
    matrix r = filtered(dominant.filter, sums.samples);
    r.scale(1.0 / (sums.tiles() * d_T));
    eigenmodes beams = decompose(filtered(dominant.filter, sums.channels), whitener(r));
    beams.filter.resize_rows(
        d_options.modes > 0 ? d_options.modes : above(beams.values, 0.5 * sums.tiles()));

    subband_beams result{0, sums.end_column, beams.filter * dominant.filter, {}};
    for (size_t l = 0; l < result.filter.rows; ++l) {
        const double signal = beams.values[l] / sums.tiles(); // of the beam's unit power
        const double noise = std::max((1 - signal) * d_T / (d_T - 1), 1e-6);
        result.filter.scale_row(l, 1 / std::sqrt(noise));
        result.snr.push_back(std::max(1e-3, signal / noise - 1.0 / d_T));
    }
    return result;
}

matrix combiner::input_covariance() const
{
    matrix mean(d_samples.planes(), d_samples.planes());
    for (const auto& strip : d_strips)
        mean.add(strip.samples, 1.0 / d_samples.length());
    return mean;
}

} // namespace gr::noncoherent
