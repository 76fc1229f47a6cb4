// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/beams.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <vector>

namespace gr::noncoherent {

namespace {

training_tiles tiles_by_column(const frame_layout& layout, bool known_only)
{
    training_tiles tiles;
    for (size_t column = 0; column < layout.columns(); ++column) {
        tiles.first.push_back(tiles.scales.size());
        for (size_t row = 0; row < layout.rows(); ++row) {
            if (known_only && !layout.is_known(row, column))
                continue;
            tiles.scales.push_back(1);
            for (size_t t = 0; t < layout.tile_size(); ++t)
                tiles.positions.push_back(layout.position(row, column, t));
        }
    }
    tiles.first.push_back(tiles.scales.size());
    return tiles;
}

/// The most subbands that leave each about 45 training symbols, and 5 per input.
size_t finest_split(const training_tiles& tiles, size_t inputs, size_t limit)
{
    return std::clamp<size_t>(tiles.positions.size() / std::max<size_t>(45, 5 * inputs),
                              1, limit);
}

} // namespace

eigen_beams::eigen_beams(const frame_layout& layout, const combiner_options& options)
    : d_layout(layout),
      d_method(options.method),
      d_combiner(layout.tile_size(), options),
      d_known(tiles_by_column(layout, true)),
      d_all(tiles_by_column(layout, false))
{
}

void eigen_beams::train(input_planes frame, tile_demodulator& demodulator)
{
    d_inputs = frame;
    if (frame.size() > max_dimensions) {
        const region every_third{0, d_layout.carriers(), d_layout.symbols() / 3,
                                 3 * d_layout.carriers()};
        d_reduction = dominant_subspace(frame, every_third, max_dimensions, d_reduced);
        d_reduced.resize(max_dimensions, d_layout.size());
        apply(d_reduction, frame, {0, d_layout.size()}, d_reduced.out());
        d_inputs = d_reduced.in();
    }
    std::fill(d_all.scales.begin(), d_all.scales.end(), 1);
    const cfloat* known = d_layout.background().data();
    if (d_method == beam_method::paper)
        d_subbands = {
            d_combiner.train_as_paper(d_inputs, d_known, known, {0, d_layout.size()})};
    else
        d_subbands = d_combiner.train(d_inputs, d_known, known,
                                      finest_split(d_known, d_inputs.size(), 25));
    project(demodulator);
    demodulator.load(d_modes.in());
}

void eigen_beams::retrain(tile_demodulator& demodulator)
{
    d_symbols = d_layout.background();
    demodulator.soft_symbols(d_symbols.data());
    train_on_all(demodulator);
}

void eigen_beams::retrain(std::span<const cfloat> symbols, tile_demodulator& demodulator)
{
    d_symbols.assign(symbols.begin(), symbols.end());
    train_on_all(demodulator);
}

void eigen_beams::train_on_all(tile_demodulator& demodulator)
{
    normalise_symbols();
    weigh_tiles();
    d_subbands = d_combiner.train(d_inputs, d_all, d_symbols.data(),
                                  finest_split(d_all, d_inputs.size(), 50));
    std::fill(d_all.scales.begin(), d_all.scales.end(), 1);
    project(demodulator);
    weigh_tiles();

    const size_t T = d_layout.tile_size();
    for (size_t i = 0; i < d_all.positions.size(); ++i)
        if (const float scale = d_all.scales[i / T]; scale < 1)
            for (cfloat* mode : d_modes.out())
                mode[d_all.positions[i]] *= scale;
    demodulator.load(d_modes.in());
}

void eigen_beams::project(const tile_demodulator& demodulator)
{
    size_t count = 0;
    for (const auto& subband : d_subbands)
        count = std::max(count, subband.snr.size());
    d_modes.resize(count, d_layout.size());
    d_mode_noise.assign(d_subbands.size(), 0);

    for (size_t b = 0; b < d_subbands.size(); ++b) {
        const auto& subband = d_subbands[b];
        matrix filter = subband.filter;
        for (size_t l = 0; l < filter.rows; ++l) {
            const float scale = demodulator.mode_scale(subband.snr[l]);
            filter.scale_row(l, scale);
            d_mode_noise[b] += scale * scale;
        }
        filter.resize_rows(count);
        const size_t width = d_layout.tile_carriers();
        apply(filter, d_inputs,
              {subband.first_column * width,
               (subband.end_column - subband.first_column) * width, d_layout.symbols(),
               d_layout.carriers()},
              d_modes.out());
    }
    for (cfloat* mode : d_modes.out())
        zero_bad_samples(mode, d_layout.size());
}

/// Brings each tile's soft symbols to unit power, so that fitting them is a projection.
void eigen_beams::normalise_symbols()
{
    const size_t T = d_layout.tile_size();
    for (auto rest = d_layout.data_positions(); !rest.empty(); rest = rest.subspan(T)) {
        float sum = 1e-20f;
        for (const int32_t at : rest.first(T))
            sum += std::norm(d_symbols[at]);
        const float scale = std::sqrt(T / sum);
        for (const int32_t at : rest.first(T))
            d_symbols[at] *= scale;
    }
}

/// The energy of a tile's modes that its symbols do not explain.
float eigen_beams::residual(size_t tile) const
{
    const size_t T = d_layout.tile_size();
    float sum = 0;
    for (const cfloat* mode : d_modes.in()) {
        cfloat fit = 0;
        for (const int32_t at : std::span(d_all.positions).subspan(tile * T, T)) {
            sum += std::norm(mode[at]);
            fit += std::conj(d_symbols[at]) * mode[at];
        }
        sum -= std::norm(fit) / T;
    }
    return sum / (d_all.scales[tile] * d_all.scales[tile]);
}

/// Scales down each tile whose residual is too large for its subband's noise, to the
/// level of the others. The lower quartile stands for that noise when many tiles are hit.
void eigen_beams::weigh_tiles()
{
    const float dimensions = d_layout.tile_size() - 1.0f;
    const float spread = 1 / std::sqrt(dimensions); // of a residual, relative to its mean
    std::vector<float> residuals, sorted;
    for (size_t b = 0; b < d_subbands.size(); ++b) {
        const size_t first = d_all.first[d_subbands[b].first_column];
        residuals.resize(d_all.first[d_subbands[b].end_column] - first);
        for (size_t i = 0; i < residuals.size(); ++i)
            residuals[i] = residual(first + i);

        float noise = d_mode_noise[b] * dimensions;
        sorted = residuals;
        std::erase_if(sorted, [](float value) { return !(value > 0); }); // erased samples
        if (!sorted.empty()) {
            const auto quartile = sorted.begin() + sorted.size() / 4;
            std::nth_element(sorted.begin(), quartile, sorted.end());
            noise = std::min(noise, *quartile * (1 + 2 * spread));
        }
        for (size_t i = 0; i < residuals.size(); ++i)
            d_all.scales[first + i] =
                residuals[i] > noise * (1 + 4 * spread)
                    ? std::max(1e-6f, std::sqrt(noise / residuals[i]))
                    : 1;
    }
}

std::vector<double> eigen_beams::input_eigenvalues() const
{
    return eigenvalues(d_combiner.input_covariance());
}

std::vector<cfloat> eigen_beams::strongest_weights() const
{
    std::vector<cfloat> all;
    for (const auto& subband : d_subbands) {
        matrix row = subband.filter;
        row.resize_rows(1);
        const auto weights = weights_of(d_reduction.rows > 0 ? row * d_reduction : row);
        const float norm = std::sqrt(energy(weights.data(), weights.size()));
        for (const cfloat weight : weights)
            all.push_back(norm > 0 ? weight / norm : 0);
    }
    return all;
}

} // namespace gr::noncoherent
