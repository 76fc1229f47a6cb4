// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/antenna_monitor.h"
#include "diagnosis/spectrum_meter.h"
#include "spatial/filter.h"
#include "support/dictionary.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// At 500 kS/s these are ten and four looks a second. A look reads a tenth of the samples
/// between two at most, for the default waveform.
constexpr int64_t samples_between_looks = 50'000, samples_between_idle_looks = 125'000;

/// Enough for a spectrum that scatters by about a dB on one antenna.
constexpr size_t windows_in_a_look = 16;

} // namespace

antenna_monitor::antenna_monitor(const waveform& format)
    : d_bins(format.settings().fft_size), d_next_idle_look(samples_between_idle_looks)
{
}

std::optional<pmt::pmt_t> antenna_monitor::look_at_frame(const stream_view& frame)
{
    return frame.begin >= d_next_look ? look(frame, true) : std::nullopt;
}

std::optional<pmt::pmt_t> antenna_monitor::look_if_idle(const stream_view& view)
{
    return view.begin >= d_next_idle_look ? look(view, false) : std::nullopt;
}

std::optional<pmt::pmt_t> antenna_monitor::look(const stream_view& view, bool in_frame)
{
    const size_t length =
        std::min<int64_t>(view.end - view.begin, windows_in_a_look * d_bins);
    if (length < 2 * d_bins)
        return std::nullopt;
    d_next_look = view.begin + (in_frame ? samples_between_looks : 0);
    d_next_idle_look = (in_frame ? view.end : view.begin) + samples_between_idle_looks;

    plane_buffer samples;
    view.copy(view.begin, length, samples);
    const size_t antennas = samples.planes();
    spectrum_meter meter(antennas, d_bins);
    meter.add(samples.in(), length);
    std::vector<double> spectrum(d_bins);
    for (size_t n = 0; n < antennas; ++n) {
        const std::vector<double> own = meter.power(n);
        for (size_t k = 0; k < d_bins; ++k)
            spectrum[k] += own[k] / antennas;
    }
    std::vector<double> modes = eigenvalues(mean_covariance(samples.in(), {0, length}));
    modes.resize(std::min(antennas, max_dimensions));
    return dictionary()
        .add("sample", view.begin)
        .add("in_frame", in_frame)
        .add("spectrum_db", to_db(std::move(spectrum)))
        .add("level_db", to_db(mean_powers(samples.in(), length)))
        .add("eigenvalues", modes);
}

} // namespace gr::noncoherent
