// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/demodulator.h"
#include "frontend/tones.h"
#include "kernels/vectors.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace gr::noncoherent {

namespace {

void prefetch(const cfloat* samples, int count)
{
    for (int i = 0; i < count; i += 8)
        __builtin_prefetch(samples + i);
}

} // namespace

ofdm_demodulator::ofdm_demodulator(const waveform_settings& s)
    : d_size(s.fft_size),
      d_prefix(s.cyclic_prefix),
      d_carriers(s.carriers),

      d_transform(d_size, fourier::forward),
      d_rotation(d_size),
      d_ramp(d_carriers + 1),
      d_ramp_step(d_ramp.size())
{
}

/// Timing was measured on the first root, so that is where the slip is zero.
double ofdm_demodulator::slip(double drift, int symbol) const
{
    return drift * std::max(0, symbol - 1) * (d_size + d_prefix);
}

int64_t
ofdm_demodulator::window_of(const detection& frame, double drift, int symbol) const
{
    return frame.first_window + symbol * (d_size + d_prefix) +
           std::lround(slip(drift, symbol));
}

void ofdm_demodulator::demodulate(stream_view view,
                                  const detection& frame,
                                  double drift,
                                  int symbols,
                                  output_planes out)
{
    if (frame.tones) {
        const int64_t end = end_of(frame, drift, symbols);
        view.copy(frame.first_window, end - frame.first_window, d_cleaned);
        cancel_tones(d_cleaned.out(), d_cleaned.length(), d_size);
        view = {d_cleaned.in(), frame.first_window, end};
    }

    const size_t half = d_carriers / 2;
    const double frequency = frame.carrier_offset / d_size; // turns per sample
    const int length = d_size + d_prefix;
    const auto fill_ramp = [&](std::span<cfloat> ramp, double elapsed, double delay,
                               double scale) {
        const double slope = delay / d_size; // turns per carrier
        fill_phasors(ramp, -frequency * elapsed - slope * half, slope, scale);
    };
    fill_phasors(d_rotation, 0, -frequency);
    fill_ramp(d_ramp_step, length, drift * length, 1);
    for (int symbol = 0; symbol < symbols; ++symbol) {
        const int64_t window = window_of(frame, drift, symbol);
        // From the third symbol on, each ramp is the last one turned alike, unless the
        // window has slipped by a sample.
        if (symbol > 1 && window - window_of(frame, drift, symbol - 1) == length) {
            kernels::multiply(d_ramp.data(), d_ramp_step.data(), d_ramp);
        } else {
            const double delay =
                frame.start - window + symbol * length + d_prefix + slip(drift, symbol);
            fill_ramp(d_ramp, window - frame.first_window, delay, 1 / std::sqrt(d_size));
        }

        for (size_t n = 0; n < out.size(); ++n) {
            kernels::multiply(view.at(n, window), d_rotation.data(),
                              {d_transform.input(), d_rotation.size()});
            // Both buffers were last used on another core; fetch them while the FFT runs.
            cfloat* to = out[n] + symbol * d_carriers;
            prefetch(to, d_carriers);
            if (n + 1 < out.size() || symbol + 1 < symbols)
                prefetch(n + 1 < out.size()
                             ? view.at(n + 1, window)
                             : view.at(0, window_of(frame, drift, symbol + 1)),
                         d_size);
            const cfloat* bins = d_transform.run();
            // One bad sample spreads to every bin.
            if (is_bad(bins[0] * 0.01f)) {
                std::fill_n(to, d_carriers, 0);
                continue;
            }
            kernels::multiply(bins + d_size - half, d_ramp.data(), {to, half});
            kernels::multiply(bins + 1, &d_ramp[half + 1], {to + half, half});
        }
    }
}

} // namespace gr::noncoherent
