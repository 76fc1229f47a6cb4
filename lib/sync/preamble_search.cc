// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble_search.h"
#include "frontend/tones.h"
#include "kernels/vectors.h"

#include <boost/math/special_functions/beta.hpp>
#include <volk/volk.h>

#include <algorithm>

namespace gr::noncoherent {

namespace {

/// Runs of delays overlap, and amount to about this many independent tries in the length
/// of one.
constexpr double tries_per_run = 3;

/// How often a window of noise is a clear sighting.
constexpr double clear_rate = 1e-4;

} // namespace

preamble_search::preamble_search(const waveform_settings& s, size_t antennas)
    : d_size(s.fft_size),
      d_widths{static_cast<size_t>(least_delay_spread(s) / 2),
               std::max<size_t>(least_delay_spread(s), s.cyclic_prefix / 2)},
      d_transform(d_size, fourier::forward),
      d_correlator(s, s.carriers / 2),
      d_spectra(antennas, d_size),
      d_power(d_size)
{
    d_thresholds.resize(std::min(antennas, max_dimensions) + 1);
    d_clear = d_thresholds;
    for (size_t dimensions = 1; dimensions < d_thresholds.size(); ++dimensions)
        for (size_t scale = 0; scale < d_widths.size(); ++scale) {
            const double share = static_cast<double>(d_widths[scale]) / d_size;
            const double terms = dimensions * s.carriers;
            const auto threshold = [&](double rate) {
                return boost::math::ibetac_inv(terms * share, terms * (1 - share),
                                               rate / d_widths.size() * share /
                                                   tries_per_run);
            };
            d_thresholds[dimensions][scale] = threshold(pass_rate);
            d_clear[dimensions][scale] = threshold(clear_rate);
        }
}

void preamble_search::transform(input_planes samples)
{
    std::fill(d_power.begin(), d_power.end(), 0);
    for (size_t n = 0; n < samples.size(); ++n) {
        std::copy_n(d_transform.run(samples[n]), d_size, d_spectra[n]);
        kernels::add_power(d_spectra[n], d_power);
    }
}

std::optional<preamble_search::sighting> preamble_search::look(const stream_view& view,
                                                               int64_t position)
{
    view.copy(position, d_size, d_samples);
    transform(d_samples.in());
    if (find_tone(d_power) >= 0) {
        cancel_tones(d_samples.out(), d_size, d_size);
        transform(d_samples.in());
    }

    const size_t dimensions = d_whitener.whiten(d_spectra.in(), d_size, d_white);
    if (dimensions == 0)
        return std::nullopt;
    d_correlator.correlate(d_white.in(), d_white.out());
    std::fill(d_power.begin(), d_power.end(), 0);
    for (const cfloat* taps : d_white.in())
        kernels::add_power(taps, d_power);

    float sum = 0;
    volk_32f_accumulator_s32f(&sum, d_power.data(), d_size);
    for (size_t scale = 0; scale < d_widths.size(); ++scale) {
        const peak_window<float> peak(d_power, d_widths[scale]);
        if (peak.sum > d_thresholds[dimensions][scale] * sum)
            return sighting{static_cast<int>((peak.first + d_widths[scale] / 2) % d_size),
                            peak.sum > d_clear[dimensions][scale] * sum};
    }
    return std::nullopt;
}

} // namespace gr::noncoherent
