// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_facts.h"
#include "spatial/antenna_health.h"

#include <algorithm>
#include <cmath>

namespace gr::noncoherent {
namespace {

/// A look at the antennas costs about as much as a frame, and faults come slowly.
constexpr uint64_t frames_between_checks = 64;
constexpr int64_t idle_samples_between_checks = 1 << 21;

} // namespace

dictionary frame_facts::describe(const synced_frame& frame, const stream_view& view)
{
    d_last_activity = frame.found.first_window;
    if (d_described++ % frames_between_checks == 0)
        check_antennas(view, d_last_activity);
    return dictionary()
        .add("sample", std::llround(frame.found.start))
        .add("carrier_offset", frame.found.carrier_offset)
        .add("clock_ppm", frame.clock_ppm)
        .add("detection", frame.found.statistic)
        .add("antenna_faults", d_sentences);
}

void frame_facts::check_if_idle(const stream_view& view)
{
    if (view.begin > d_last_activity + idle_samples_between_checks)
        check_antennas(view, d_last_activity = view.begin);
}

void frame_facts::check_antennas(const stream_view& view, int64_t position)
{
    d_faults = find_antenna_faults(advanced(view.planes, position - view.begin),
                                   std::min({health_samples, d_frame / 2,
                                             static_cast<size_t>(view.end - position)}));
    d_sentences = pmt::make_vector(d_faults.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < d_faults.size(); ++i)
        pmt::vector_set(d_sentences, i, pmt::mp(d_faults[i].description));
}

} // namespace gr::noncoherent
