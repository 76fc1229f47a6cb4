// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/tile_demodulator.h"
#include "kernels/tiles.h"
#include "kernels/trellis.h"
#include "modem/psk.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

namespace gr::noncoherent {

using kernels::lanes;

namespace {

/// The paper takes five phases between neighbouring points. Three lose 0.05 dB, which
/// only a frame that needs many passes can feel.
unsigned phase_grid(int order, demodulator_kind kind, int passes)
{
    if (order == 4 && (kind == demodulator_kind::parallel || passes >= 4))
        return 20;
    return std::max(12, 3 * order);
}

} // namespace

demodulator_kind demodulator_named(std::string_view name)
{
    return static_cast<demodulator_kind>(
        require_choice("demodulator", name, {"joint", "parallel"}));
}

tile_demodulator::tile_demodulator(int order,
                                   size_t T,
                                   std::span<const int32_t> positions,
                                   demodulator_kind kind)
    : d_order(order),
      d_bits(psk_bits(order)),
      d_T(in_range("symbols in a tile", T, 2, kernels::max_tile_size)),
      d_tiles(positions.size() / T),
      d_groups((d_tiles + lanes - 1) / lanes),
      d_kind(kind),
      d_index(d_groups * tile_floats()),
      d_soft(d_index.size()),
      d_priors(d_groups * bit_floats(), 1),
      d_extrinsic(d_priors.size()),
      d_metric(tile_floats()),
      d_one_mode(bit_floats())
{
    // Spare lanes repeat the last tile.
    for (size_t tile = 0; tile < d_groups * lanes; ++tile)
        for (size_t part = 0; part < 2 * T; ++part)
            d_index[tile / lanes * tile_floats() + part * lanes + tile % lanes] =
                2 * positions[std::min(tile, d_tiles - 1) * T + part / 2] + part % 2;
}

size_t tile_demodulator::tile_floats() const { return d_T * 2 * lanes; }

size_t tile_demodulator::bit_floats() const { return (d_T - 1) * d_bits * lanes; }

std::vector<int32_t> tile_demodulator::bit_slots() const
{
    std::vector<int32_t> slots;
    for (size_t tile = 0; tile < d_tiles; ++tile)
        for (size_t bit = 0; bit < (d_T - 1) * d_bits; ++bit)
            slots.push_back(tile / lanes * bit_floats() + bit * lanes + tile % lanes);
    return slots;
}

float tile_demodulator::mode_scale(float snr) const
{
    if (d_kind == demodulator_kind::parallel)
        return snr > 0 ? 1 : 0;
    return std::sqrt(d_T * snr / (1 + d_T * snr));
}

void tile_demodulator::reset()
{
    d_passes = 0;
    d_soft_has_phase = false;
    std::fill(d_priors.begin(), d_priors.end(), 1);
}

void tile_demodulator::load(input_planes modes)
{
    d_modes = modes.size();
    d_samples.resize(d_modes * d_index.size());
    for (size_t l = 0; l < d_modes; ++l)
        for (size_t group = 0; group < d_groups; ++group)
            kernels::gather(reinterpret_cast<const float*>(modes[l]),
                            {&d_index[group * tile_floats()], tile_floats()},
                            &d_samples[(group * d_modes + l) * tile_floats()]);
}

void tile_demodulator::demodulate()
{
    [[maybe_unused]] const kernels::flush_denormals scope;
    for (size_t group = 0; group < d_groups; ++group) {
        if (d_kind == demodulator_kind::parallel) {
            demodulate_modes_apart(group);
            continue;
        }
        float* soft = &d_soft[group * tile_floats()];
        kernels::combine_modes(d_modes, d_T, &d_samples[group * d_modes * tile_floats()],
                               d_soft_has_phase ? soft : nullptr, d_metric.data());
        kernels::differential_bcjr(d_order, phase_grid(d_order, d_kind, d_passes), d_T,
                                   d_metric.data(), &d_priors[group * bit_floats()],
                                   &d_extrinsic[group * bit_floats()], soft);
    }
    ++d_passes;
    d_soft_has_phase = true;
}

void tile_demodulator::demodulate_coherently(const cfloat* metrics, const cfloat* symbols)
{
    [[maybe_unused]] const kernels::flush_denormals scope;
    for (size_t group = 0; group < d_groups; ++group) {
        const int32_t* index = &d_index[group * tile_floats()];
        kernels::gather(reinterpret_cast<const float*>(metrics), {index, tile_floats()},
                        d_metric.data());
        // The first symbol is made as sure as the kernel allows, and no less so than any.
        std::array<float, lanes> peak;
        peak.fill(std::pow(kernels::strongest_metric_per_bit * d_bits, 2));
        for (const float* m = d_metric.data(); m < d_metric.data() + tile_floats();
             m += 2 * lanes)
            for (size_t i = 0; i < lanes; ++i)
                peak[i] = std::max(peak[i], m[i] * m[i] + m[lanes + i] * m[lanes + i]);
        for (size_t i = 0; i < lanes; ++i) {
            const cfloat first = symbols[index[i] / 2] * std::sqrt(peak[i]);
            d_metric[i] = first.real();
            d_metric[lanes + i] = first.imag();
        }
        kernels::differential_bcjr(d_order, std::max(4, d_order), d_T, d_metric.data(),
                                   &d_priors[group * bit_floats()],
                                   &d_extrinsic[group * bit_floats()],
                                   &d_soft[group * tile_floats()]);
    }
    d_soft_has_phase = false;
}

void tile_demodulator::demodulate_modes_apart(size_t group)
{
    float* extrinsic = &d_extrinsic[group * bit_floats()];
    std::fill_n(extrinsic, bit_floats(), 1);
    // The strongest mode goes last, so that the soft symbols are its own.
    for (size_t l = d_modes; l-- > 0;) {
        kernels::combine_modes(1, d_T, &d_samples[(group * d_modes + l) * tile_floats()],
                               nullptr, d_metric.data());
        kernels::differential_bcjr(d_order, phase_grid(d_order, d_kind, d_passes), d_T,
                                   d_metric.data(), &d_priors[group * bit_floats()],
                                   d_one_mode.data(), &d_soft[group * tile_floats()]);
        for (size_t i = 0; i < d_one_mode.size(); ++i)
            extrinsic[i] = std::clamp(extrinsic[i] * d_one_mode[i], 1 / kernels::max_odds,
                                      kernels::max_odds);
    }
}

void tile_demodulator::soft_symbols(cfloat* plane) const
{
    auto* floats = reinterpret_cast<float*>(plane);
    for (size_t group = 0; group < d_groups; ++group) {
        const size_t tiles = std::min(lanes, d_tiles - group * lanes);
        for (size_t at = group * tile_floats(); at < (group + 1) * tile_floats();
             at += lanes)
            for (size_t i = at; i < at + tiles; ++i)
                floats[d_index[i]] = d_soft[i];
    }
}

} // namespace gr::noncoherent
