// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/interferer_survey.h"
#include "spatial/filter.h"
#include "sync/synchronizer.h"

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
    preamble_probe probe(format.settings());
    double signal = 0;
    bool interfered = false;
    int64_t first = 0;
    while (const auto frame = sync.next_frame(view, symbols.out())) {
        first = result.frames++ == 0 ? frame->found.first_window : first;
        probe.load({frame->samples.rows, 0, static_cast<int64_t>(frame->samples.length)},
                   {0, 0, frame->found.carrier_offset, 0, frame->found.tones});
        const preamble_findings found = probe.examine();
        signal = std::max(signal, found.signal_power);
        interfered |= found.interfered || frame->cleaning;
    }
    const alignment& aligned = sync.aligned();
    result.found.antennas = aligned.steps(format.settings().fft_size);

    // From the first frame on, where every antenna has samples.
    const int64_t begin =
        std::max({int64_t{0}, aligned.most_delay(), first + aligned.antennas[0].delay});
    const int64_t end =
        std::min(begin + described_samples, view.end + aligned.least_delay());
    if (end > begin && (interfered || result.frames == 0)) {
        plane_buffer moved, part;
        alignment{aligned.antennas}
            .apply(view, begin, end, moved)
            .copy(begin, end - begin, part);
        result.found.interferers = describe_interferers(part.in(), part.length(), signal,
                                                        format.settings().fft_size);
    }
    return result;
}

} // namespace gr::noncoherent
