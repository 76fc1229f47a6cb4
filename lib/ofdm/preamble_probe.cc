// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_probe.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace gr::noncoherent {

namespace {

/// An interferer with less than this share of the signal's power is left to the decoders'
/// beams. So is what users with unequal carrier offsets leave in the preamble's
/// differences.
constexpr double least_disturbance = 0.5;

/// A filter must promise this much more SINR than one beam for the whole band (1.5 dB),
/// since the decoders' subbands gain some of that too.
constexpr double least_promise = 1.4;

/// An interferer this far over the combined signal may have I/Q images or moving echoes
/// that matter, and the preamble is too short to show them. More antennas than these have
/// some to spare for that.
constexpr double overwhelming = 15;
constexpr size_t few_antennas = 4;

/// An interferer is reported from this many times the power of the signal and the noise.
constexpr double noticeable = 2;

/// The filter is loaded with this share of the signal's power. It then leaves the signal
/// nearly alone, whose channel it would otherwise lengthen and whose noise it would
/// colour, and still holds an interferer 10 dB over the signal to 22 dB under it.
constexpr double signal_loading = 0.25;

} // namespace

preamble_probe::preamble_probe(const waveform_settings& s)
    : d_size(s.fft_size),
      d_symbol(d_size + s.cyclic_prefix),
      d_band{0, 1.0 * s.carriers / s.fft_size},
      d_periods(s),
      d_tones(d_size, s.carriers)
{
}

bool preamble_probe::load(const stream_view& view, const detection& frame)
{
    d_band.centre = frame.carrier_offset / d_size;
    view.copy(frame.first_window, d_periods.length(), d_samples);
    if (frame.tones)
        d_tones.cancel(d_samples.out(), d_samples.length());
    d_periods.load(d_samples.in(), frame.carrier_offset);
    d_disturbance.resize(view.planes.size());
    d_disturbed = false;
    d_signal = 0;
    for (size_t n = 0; n < d_disturbance.size(); ++n) {
        const double signal = d_periods.signal(n);
        d_disturbance[n] = d_periods.disturbance(n);
        d_signal += std::max(0.0, signal);
        d_disturbed |= d_disturbance[n] > least_disturbance * signal;
    }
    return d_disturbed;
}

double preamble_probe::disturbance() const
{
    return std::reduce(d_disturbance.begin(), d_disturbance.end());
}

preamble_findings preamble_probe::examine()
{
    const size_t antennas = d_disturbance.size();
    const auto [filter, sinr] =
        d_periods.after_whitening(antennas, probe_order(antennas, 2 * d_symbol));
    preamble_findings found;
    found.plain_sinr =
        filter.order() > 0 ? d_periods.after_whitening(antennas, 0).sinr : sinr;
    found.coloured =
        d_disturbed && sinr > least_promise * found.plain_sinr + sinr_scatter;

    // The filter was fitted to differences, which have twice the power.
    const std::vector<double> gains = filter.antenna_gains(d_band);
    double over_noise = 0;
    for (size_t n = 0; n < antennas; ++n) {
        const double signal = gains[n] > 0 ? sinr / (2 * gains[n]) : 0;
        over_noise += d_disturbance[n] * 2 * gains[n] / antennas;
        found.loading.push_back(signal_loading * signal);
        found.signal_power += signal / antennas;
    }
    found.interfered = found.coloured || over_noise > noticeable * (1 + sinr / antennas);
    found.worth_cleaning =
        found.coloured || (antennas > 1 && antennas <= few_antennas &&
                           over_noise > overwhelming * std::max(1.0, sinr));
    return found;
}

} // namespace gr::noncoherent
