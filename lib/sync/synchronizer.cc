// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/synchronizer.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace gr::noncoherent {
namespace {

/// A check costs as much as a few frames. Antennas that are in step stay so, unless one
/// radio drops samples; those that need corrections drift, and are checked on each frame.
constexpr uint64_t frames_between_alignments = 256;

/// Samples without a frame before the antennas are surveyed. Each interval is twice the
/// last, up to the longest, so that an idle receiver spends under 1% of its time on this.
constexpr int64_t first_idle_interval = 1 << 22, longest_idle_interval = 1 << 25;

} // namespace

synchronizer::synchronizer(const waveform_settings& s,
                           size_t antennas,
                           const sync_options& options)
    : d_finder(s, antennas, options),
      d_reader(s, antennas, options),
      d_aligner(antennas, s),
      d_aligns(cleans(options, antennas) && antennas > 1),
      d_idle_interval(first_idle_interval)
{
}

int64_t synchronizer::oldest_needed() const
{
    const auto& survey = d_aligner.pending_survey();
    return survey ? survey->floor : aligned().raw_begin(d_finder.oldest_needed());
}

int64_t synchronizer::end_needed() const
{
    const int64_t end = d_finder.end_needed() - aligned().least_delay();
    return d_waiting ? next_event() : std::min(end, next_event());
}

int64_t synchronizer::longest_view() const
{
    return d_finder.longest_view() + (d_aligns ? array_aligner::reach : 0);
}

void synchronizer::mark_break(int64_t position, int64_t missing)
{
    d_finder.mark_break(position + aligned().antennas[0].delay, missing);
}

/// The raw position at which a survey begins or ends. The search is shown nothing beyond
/// it until then, so that the two take turns in the same order for any cuts.
int64_t synchronizer::next_event() const
{
    if (const auto& survey = d_aligner.pending_survey())
        return survey->end();
    return d_aligns ? d_next_idle_survey : std::numeric_limits<int64_t>::max();
}

void synchronizer::finish_survey(const stream_view& view)
{
    d_next_idle_survey = next_event() + d_idle_interval;
    d_idle_interval = std::min(2 * d_idle_interval, longest_idle_interval);
    d_checked = std::exchange(d_waiting, false);
    if (const auto change = d_aligner.finish_survey(view)) {
        d_finder.search_again(change->begin, change->shift);
        d_checked = false;
        d_until_check = 0;
    }
}

/// Checks the antennas on the frame that has been found, if that is due. False if the
/// frame must be found again, or wait.
bool synchronizer::antennas_in_step(const located_frame& frame)
{
    const bool due =
        d_until_check == 0 || aligned().corrects() || d_finder.found_on_one_antenna();
    if (std::exchange(d_checked, true) || !due || !d_aligns)
        return true;
    d_until_check = frames_between_alignments;
    const auto verdict = d_aligner.check(frame, d_finder.oldest_needed());
    if (verdict == array_aligner::verdict::adjusted)
        d_finder.measure_again();
    d_waiting = verdict == array_aligner::verdict::misaligned;
    return verdict == array_aligner::verdict::in_step;
}

std::optional<located_frame> synchronizer::find_frame(const stream_view& view,
                                                      worker_pool* pool)
{
    for (;;) {
        const bool event_in_view = view.end >= next_event();
        const stream_view shown{view.planes, view.begin, std::min(view.end, next_event()),
                                view.more || event_in_view};
        // Corrections change with every frame, so searching ahead would be in vain.
        auto frame = d_waiting ? std::nullopt
                               : d_finder.find(shown, aligned(),
                                               aligned().corrects() ? nullptr : pool);
        if (frame && antennas_in_step(*frame)) {
            d_finder.take();
            d_aligner.cancel_survey();
            d_idle_interval = first_idle_interval;
            d_next_idle_survey = frame->end + d_idle_interval;
            d_checked = false;
            d_until_check -= std::min<uint64_t>(1, d_until_check);
            return frame;
        }
        if (frame)
            continue;
        if (d_aligner.pending_survey() && (event_in_view || !view.more))
            finish_survey(view);
        else if (event_in_view)
            d_aligner.begin_survey(d_next_idle_survey, d_finder.oldest_needed());
        else
            return std::nullopt;
    }
}

std::optional<synced_frame> synchronizer::next_frame(const stream_view& view,
                                                     output_planes out)
{
    d_last_read = find_frame(view);
    return d_last_read ? std::optional(d_reader.read(*d_last_read, out)) : std::nullopt;
}

} // namespace gr::noncoherent
