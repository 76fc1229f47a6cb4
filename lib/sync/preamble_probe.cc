// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble_probe.h"

#include "frontend/predictor.h"
#include "frontend/tones.h"
#include "kernels/vectors.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace gr::noncoherent {
namespace {

/// Estimates of SINR from a preamble scatter by less than this.
constexpr double sinr_scatter = 0.3;

/// A filter must promise this much more SINR than one beam for the whole band (1.5 dB),
/// since the decoders' subbands gain some of that too.
constexpr double least_promise = 1.4;

/// An interferer this far over the combined signal (12 dB) may have I/Q images or late
/// echoes that matter, and the preamble is too short to show them.
constexpr double overwhelming = 15;

/// An interferer counts from this many times the power of the signal and the noise. What
/// users with unequal carrier offsets leave in the differences is less.
constexpr double noticeable = 2;

/// The filter is loaded with this share of the signal's power. It then leaves the signal
/// nearly alone, whose channel it would otherwise lengthen and whose noise it would
/// colour, and still holds an interferer 10 dB over the signal to 22 dB under it.
constexpr double signal_loading = 0.25;

} // namespace

preamble_probe::preamble_probe(const waveform_settings& s)
    : d_size(s.fft_size),
      d_symbol(d_size + s.cyclic_prefix),
      d_band{0, 1.0 * s.carriers / s.fft_size}
{
}

void preamble_probe::load(const stream_view& view, const detection& frame)
{
    const size_t antennas = view.planes.size(), count = 2 * d_symbol;
    d_band.centre = frame.carrier_offset / d_size;
    view.copy(frame.first_window, length(), d_samples);
    if (frame.tones)
        cancel_tones(d_samples.out(), length(), d_size);
    d_sums.resize(antennas, count);
    d_differences.resize(antennas, count);
    d_disturbance.resize(antennas);
    d_sinrs.resize(antennas);
    const cfloat turn = phasor(-frame.carrier_offset);
    for (size_t n = 0; n < antennas; ++n) {
        for (size_t at = 0; at < count; at += d_symbol) {
            const cfloat* first = d_samples[n] + 2 * at;
            std::copy_n(first, d_symbol, d_sums[n] + at);
            std::copy_n(first, d_symbol, d_differences[n] + at);
            kernels::add_scaled(first + d_size, turn, {d_sums[n] + at, d_symbol});
            kernels::add_scaled(first + d_size, -turn, {d_differences[n] + at, d_symbol});
        }
        const double differences = energy(d_differences[n], count);
        d_disturbance[n] = differences / (2 * count);
        d_sinrs[n] = (energy(d_sums[n], count) - differences) / (2 * differences + 1e-30);
    }
}

preamble_probe::estimate preamble_probe::after_whitening(size_t order)
{
    const size_t antennas = d_sums.planes();
    space_time_covariance covariance(antennas, order);
    for (size_t root = 0; root < 2; ++root)
        covariance.add(advanced(d_differences.in(), root * d_symbol), {0, d_symbol});
    const whitening_filter filter(covariance, antennas);
    double power = 0, outputs = 0;
    for (size_t root = 0; root < 2; ++root) {
        filter.apply(advanced(d_sums.in(), root * d_symbol), d_symbol, d_filtered);
        for (const cfloat* plane : d_filtered.in()) {
            const double sum = energy(plane, d_symbol);
            power += sum / (2 * (d_symbol - filter.order()));
            outputs += sum > 0 ? 0.5 : 0;
        }
    }
    // A filter fitted to n samples with k unknowns makes them too small by 1 - k / n, and
    // other samples too large by as much.
    const double fit = 1 - antennas * (filter.order() + 0.5) / covariance.samples();
    return {filter, std::max(0.0, (power * fit * fit - outputs) / 2)};
}

preamble_findings preamble_probe::examine()
{
    const size_t antennas = d_sums.planes();
    const auto [filter, sinr] = after_whitening(probe_order(antennas, 2 * d_symbol));

    // An antenna's gain is the inverse of the noise that no other antenna explains. The
    // filter was fitted to differences, which have twice the power.
    preamble_findings found;
    double over_noise = 0, log_noise = 0, live = 1e-9;
    for (size_t n = 0; const double gain : filter.antenna_gains(d_band)) {
        const double noise = gain > 0 ? 1 / (2 * gain) : 0;
        found.loading.push_back(signal_loading * sinr * noise);
        over_noise += d_disturbance[n++] * 2 * gain / antennas;
        log_noise += gain > 0 ? std::log(noise) : 0;
        live += gain > 0 ? 1 : 0;
    }
    const double noise = std::exp(log_noise / live);
    found.signal_power = sinr * noise;
    found.noise_power = live * noise;

    const bool coloured =
        filter.order() > 0 && sinr > least_promise * plain_sinr() + sinr_scatter;
    found.interfered = coloured || over_noise > noticeable * (1 + sinr / antennas);
    found.needs_filter =
        coloured || (antennas > 1 && over_noise > overwhelming * std::max(1.0, sinr));
    return found;
}

} // namespace gr::noncoherent
