// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/interferer_survey.h"
#include "ofdm/synchronizer.h"
#include "spatial/filter.h"

#include <gnuradio/noncoherent/front_end_survey.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::noncoherent {

namespace {

/// Samples that are read: enough to find the longest lag after a late first frame.
constexpr size_t surveyed_samples = 1 << 19;

/// Of those, how many the interferers are measured on: enough for a duty cycle.
constexpr int64_t described_samples = 1 << 17;

} // namespace

front_end_survey survey_front_end(recording_reader& reader, const waveform& format)
{
    const size_t antennas = reader.info().num_antennas;
    front_end_survey result;
    if (antennas > max_dimensions)
        return result;
    plane_buffer samples(antennas, surveyed_samples),
        symbols(antennas, format.frame_elements());
    stream_view view{samples.in(), 0, 0};
    while (view.end < static_cast<int64_t>(surveyed_samples) && !reader.at_end())
        view.end += reader.read(advanced(samples.out(), view.end).data(),
                                surveyed_samples - view.end);

    synchronizer sync(format.settings(), antennas);
    double signal = 0;
    int64_t first = 0;
    while (const auto frame = sync.next_frame(view, symbols.out())) {
        first = result.frames++ == 0 ? frame->found.first_window : first;
        signal = std::max(signal, frame->signal_power);
    }
    std::vector<antenna_correction> corrections = sync.corrections();
    corrections.resize(antennas);
    result.found.antennas = steps_of(corrections, format.settings().fft_size);

    // From the first frame on, where every antenna has samples.
    aligned_stream stream(antennas);
    stream.correct(corrections, 0);
    const auto [least, most] =
        std::ranges::minmax(corrections, {}, &antenna_correction::delay);
    const int64_t begin =
        std::max({int64_t{0}, most.delay, first + corrections[0].delay});
    const int64_t end = std::min(begin + described_samples, view.end + least.delay);
    if (end > begin) {
        plane_buffer part;
        stream.show(view, begin, end).copy(begin, end - begin, part);
        result.found.interferers =
            interferer_survey(format.settings().fft_size, chirp_window(format.settings()))
                .describe(part.in(), part.length(), signal);
    }
    return result;
}

} // namespace gr::noncoherent
