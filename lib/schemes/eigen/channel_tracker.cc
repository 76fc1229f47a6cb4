// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/channel_tracker.h"
#include "kernels/vectors.h"
#include "schemes/eigen/common_phase.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numeric>

namespace gr::noncoherent {
namespace {

/// Suits a still channel with echoes of a few samples.
constexpr tile_window first_window{8, 2};

/// In square radians for each symbol. A short frame has too few known symbols to rule out
/// this much phase noise, and allowing for it costs a quiet oscillator next to nothing.
constexpr double least_phase_variance = 0.005;

/// The share of the reference that outlasts a known symbol, while their phases are found.
constexpr float reference_memory = 0.8f;

cfloat direction_of(cfloat value)
{
    const float magnitude = std::abs(value);
    return magnitude > 0 && std::isfinite(magnitude) ? value / magnitude : 1;
}

} // namespace

channel_tracker::channel_tracker(const frame_layout& layout, const eigen_beams& beams)
    : d_layout(layout),
      d_beams(beams),
      d_tile_symbols(layout.symbols() / layout.rows()),
      d_first_row(layout.data_positions()[0] / layout.carriers() / d_tile_symbols),
      d_known(layout.pilots()),
      d_smoother(layout.rows(), layout.columns(), d_first_row)
{
    const auto data = layout.data_positions();
    for (size_t i = 0; i < data.size(); i += layout.tile_size())
        d_known[data[i]] = layout.background()[data[i]];
    for (size_t s = 0; s < layout.symbols(); ++s)
        d_anchors.push_back(s < d_first_row * d_tile_symbols || s % d_tile_symbols == 0);
}

void channel_tracker::turn(std::span<cfloat> plane, size_t symbol, cfloat phase) const
{
    for (cfloat& value : plane.subspan(symbol * d_layout.carriers(), d_layout.carriers()))
        value *= phase;
}

/// Finds the common phase of each anchor against those before it, and leaves the known
/// symbols in d_symbols. Returns the variance of the phase's step from symbol to symbol.
double channel_tracker::follow_known_symbols()
{
    const input_planes modes = d_beams.modes();
    const size_t carriers = d_layout.carriers(), width = d_layout.tile_carriers();
    std::vector<cfloat> reference(modes.size() * d_layout.columns()), now;
    d_symbols = d_known;
    double variance = 0;
    cfloat last = 1;
    for (size_t s = 0, last_anchor = 0; s < d_layout.symbols(); ++s) {
        if (!d_anchors[s])
            continue;
        now.assign(reference.size(), 0);
        cfloat match = 0;
        for (size_t l = 0, i = 0; l < modes.size(); ++l)
            for (size_t at = s * carriers; at < (s + 1) * carriers; at += width, ++i) {
                for (size_t k = at; k < at + width; ++k)
                    now[i] += std::conj(d_known[k]) * modes[l][k];
                match += std::conj(reference[i]) * now[i];
            }
        const cfloat phase = direction_of(match);
        for (size_t i = 0; i < now.size(); ++i)
            reference[i] = reference_memory * reference[i] + std::conj(phase) * now[i];
        turn(d_symbols, s, phase);
        if (s > 0)
            variance +=
                std::pow(std::arg(phase * std::conj(last)), 2) / (s - last_anchor);
        last = phase;
        last_anchor = s;
    }
    return variance / std::ranges::count(d_anchors, true);
}

/// Matches the modes with d_symbols, tile by tile. A soft symbol counts as a whole one,
/// since the mean of conj(soft symbol) sample is the channel however doubtful it is.
void channel_tracker::observe(bool known_only)
{
    const input_planes modes = d_beams.modes();
    const size_t carriers = d_layout.carriers(), width = d_layout.tile_carriers();
    const size_t columns = d_layout.columns(), tiles = d_layout.rows() * columns;
    d_seen.matches.resize(modes.size(), tiles);
    d_seen.weights.resize(tiles);
    d_counts.assign(tiles, known_only ? 0 : d_layout.tile_size());
    d_energies.assign(modes.size() * tiles, 0);
    std::vector<cfloat> matches(carriers);
    std::vector<float> energies(carriers);
    for (size_t row = 0; row < d_layout.rows(); ++row)
        for (size_t l = 0; l < modes.size(); ++l) {
            std::ranges::fill(matches, 0);
            std::ranges::fill(energies, 0);
            for (size_t s = row * d_tile_symbols; s < (row + 1) * d_tile_symbols; ++s) {
                if (known_only && !d_anchors[s])
                    continue;
                const cfloat* samples = modes[l] + s * carriers;
                kernels::add_products(&d_symbols[s * carriers], samples, matches);
                if (!known_only)
                    kernels::add_power(samples, energies);
                for (size_t k = 0; known_only && k < carriers; ++k)
                    if (d_known[s * carriers + k] != 0.0f) {
                        energies[k] += std::norm(samples[k]);
                        d_counts[row * columns + k / width] += l == 0 ? 1 : 0;
                    }
            }
            for (size_t column = 0, k = 0; column < columns; ++column) {
                const size_t tile = row * columns + column;
                const float scale = d_beams.tile_scale(row, column);
                cfloat match = 0;
                for (; k < (column + 1) * width; ++k) {
                    match += matches[k];
                    d_energies[l * tiles + tile] += energies[k];
                }
                d_seen.matches[l][tile] = scale * match;
                d_seen.weights[tile] = scale * scale * d_counts[tile];
            }
        }
    d_smoother.load(d_seen, d_beams.subbands());
}

/// Turns the predicted channels into combining weights, and returns the SNR. A subband's
/// mode counts by how far its predictions come true, over what they leave unexplained.
double channel_tracker::weigh_modes()
{
    const size_t columns = d_layout.columns(), tiles = d_channels.length();
    double snr = 0;
    for (const subband_beams& subband : d_beams.subbands())
        for (size_t l = 0; l < d_channels.planes(); ++l) {
            double predicted = 1e-30, matched = 0, energy = 0, count = 0;
            for (size_t row = d_first_row; row < d_layout.rows(); ++row)
                for (size_t c = subband.first_column; c < subband.end_column; ++c) {
                    const size_t tile = row * columns + c;
                    const cfloat channel = d_channels[l][tile];
                    predicted += d_seen.weights[tile] * std::norm(channel);
                    matched += (std::conj(channel) * d_seen.matches[l][tile]).real();
                    energy += d_energies[l * tiles + tile];
                    count += d_counts[tile];
                }
            const double trust = std::clamp(matched / predicted, 0.0, 1.0);
            const double signal = trust * (2 * matched - trust * predicted);
            const double noise = std::max(energy - signal, 1e-4 * energy + 1e-20);
            snr += signal / noise * (subband.end_column - subband.first_column) / columns;

            const float gain = 2 * trust * count / noise;
            for (size_t row = 0; row < d_layout.rows(); ++row)
                for (size_t c = subband.first_column; c < subband.end_column; ++c)
                    d_channels[l][row * columns + c] *= gain * d_beams.tile_scale(row, c);
        }
    return snr;
}

/// Writes the metrics, with the common phases taken out.
void channel_tracker::combine()
{
    const input_planes modes = d_beams.modes();
    const size_t carriers = d_layout.carriers(), width = d_layout.tile_carriers();
    d_metrics.assign(d_layout.size(), 0);
    std::vector<cfloat> weights(carriers);
    for (size_t row = 0; row < d_layout.rows(); ++row)
        for (size_t l = 0; l < modes.size(); ++l) {
            for (size_t column = 0; column < d_layout.columns(); ++column)
                std::fill_n(&weights[column * width], width,
                            d_channels[l][row * d_layout.columns() + column]);
            for (size_t s = row * d_tile_symbols; s < (row + 1) * d_tile_symbols; ++s)
                kernels::add_products(weights.data(), modes[l] + s * carriers,
                                      {&d_metrics[s * carriers], carriers});
        }
    for (size_t s = 0; s < d_phases.size(); ++s)
        turn(d_metrics, s, std::conj(d_phases[s]));
}

double channel_tracker::acquire()
{
    const double phase_variance = follow_known_symbols();
    observe(true);
    d_window = d_smoother.best_window(first_window, d_channels);
    d_smoother.predict(d_window, d_channels);
    const double snr = weigh_modes();
    d_refinements = 0;
    d_phases.clear();
    combine();

    std::vector<phase_evidence> evidence(d_layout.symbols());
    for (size_t s = 0, at = 0; s < evidence.size(); ++s)
        for (; at < (s + 1) * d_layout.carriers(); ++at) {
            if (d_known[at] != 0.0f)
                evidence[s].known += std::conj(d_known[at]) * d_metrics[at];
            else
                evidence[s].blind +=
                    blind_phase_evidence(d_metrics[at], d_layout.order());
        }
    d_phases = likeliest_phases(evidence, d_layout.order(),
                                phase_variance + least_phase_variance);
    for (size_t s = 0; s < d_phases.size(); ++s)
        turn(d_metrics, s, std::conj(d_phases[s]));
    return snr;
}

void channel_tracker::take_symbols(const tile_demodulator& demodulator)
{
    const size_t carriers = d_layout.carriers();
    d_symbols = d_known;
    demodulator.soft_symbols(d_symbols.data());
    std::vector<cfloat> products(carriers);
    for (size_t s = 0; s < d_phases.size(); ++s) {
        std::ranges::fill(products, 0);
        kernels::add_products(&d_symbols[s * carriers], &d_metrics[s * carriers],
                              products);
        d_phases[s] *= direction_of(std::reduce(products.begin(), products.end()));
        turn(d_symbols, s, d_phases[s]);
    }
}

void channel_tracker::refine()
{
    observe(false);
    // Better symbols allow a narrower window, but that matters less and less.
    if (std::has_single_bit(static_cast<unsigned>(++d_refinements)))
        d_window = d_smoother.best_window(d_window, d_channels);
    d_smoother.predict(d_window, d_channels);
    weigh_modes();
    combine();
}

} // namespace gr::noncoherent
