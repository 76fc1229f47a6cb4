// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/synchronizer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::noncoherent {

namespace {

/// A check costs as much as a few frames. Antennas that are in step stay so, unless one
/// radio drops samples; those that need corrections drift, and are checked on each frame.
constexpr uint64_t frames_between_alignments = 256;

/// Samples without a frame before the antennas are surveyed. Each interval is twice the
/// last, up to the longest, so that an idle receiver spends under 1% of its time on this.
constexpr int64_t first_idle_interval = 1 << 22, longest_idle_interval = 1 << 25;

/// Only a strong interferer hides frames, and this many samples show one.
constexpr size_t idle_excerpt = 4096;

} // namespace

synchronizer::synchronizer(const waveform_settings& s,
                           size_t antennas,
                           const sync_options& options)
    : d_finder(s, antennas, options),
      d_reader(s, antennas, options),
      d_idle_interval(first_idle_interval)
{
    if (cleans(options, antennas) && antennas > 1)
        d_aligner.emplace(antennas, s);
}

std::vector<antenna_correction> synchronizer::corrections() const
{
    return d_aligner ? d_aligner->stream().corrections()
                     : std::vector<antenna_correction>();
}

antenna_correction synchronizer::first_correction() const
{
    return d_aligner ? d_aligner->stream().corrections()[0] : antenna_correction();
}

int64_t synchronizer::oldest_needed() const
{
    const int64_t oldest = d_finder.oldest_needed();
    return d_aligner ? d_aligner->stream().oldest_needed(oldest) : oldest;
}

int64_t synchronizer::earliest_start() const
{
    // A survey can take the search back to its own start, and delay antenna 0 as much.
    const bool surveying = d_aligner && d_aligner->survey_end();
    return d_finder.oldest_needed() - first_correction().delay -
           (surveying ? 3 * max_antenna_lag : 0);
}

int64_t synchronizer::end_needed() const
{
    if (!d_aligner)
        return d_finder.end_needed();
    const int64_t end =
        d_waiting ? next_event() : d_aligner->stream().raw_end(d_finder.end_needed());
    // The aligner takes what is more than a view can hold into a store of its own.
    return std::min(end, oldest_needed() + longest_view());
}

void synchronizer::mark_break(int64_t position, int64_t missing)
{
    d_finder.mark_break(position + first_correction().delay, missing);
}

/// The raw position at which a survey begins or ends. The search is shown nothing beyond
/// it until then, so that the two take turns in the same order for any cuts.
int64_t synchronizer::next_event() const
{
    return d_aligner->survey_end().value_or(d_next_idle_survey);
}

void synchronizer::finish_survey(const stream_view& view)
{
    d_next_idle_survey = next_event() + d_idle_interval;
    d_idle_interval = std::min(2 * d_idle_interval, longest_idle_interval);
    d_checked = std::exchange(d_waiting, false);
    if (const auto change = d_aligner->finish_survey(view)) {
        d_finder.search_again(change->begin, change->shift);
        d_checked = false;
        d_until_check = 0;
    }
}

void synchronizer::handle_event(const stream_view& view)
{
    if (d_aligner->survey_end())
        finish_survey(view);
    else
        d_aligner->begin_survey(std::nullopt, d_next_idle_survey, idle_excerpt,
                                d_finder.oldest_needed());
}

/// Checks the antennas on the frame that has been found, if that is due. False if the
/// frame must be shown again, or wait.
bool synchronizer::antennas_in_step(const stream_view& aligned)
{
    const bool due = d_until_check == 0 || d_aligner->stream().corrects() ||
                     d_finder.found_on_one_antenna();
    if (std::exchange(d_checked, true) || !due)
        return true;
    d_until_check = frames_between_alignments;

    const antenna_matcher::excerpt part = d_finder.excerpt(aligned);
    switch (d_aligner->check(part, d_finder.carrier_offset(), d_finder.oldest_needed())) {
    case array_aligner::verdict::in_step:
        return true;
    case array_aligner::verdict::adjusted:
        d_finder.measure_again();
        return false;
    case array_aligner::verdict::astray:
        d_aligner->begin_survey(part.reference, part.position, part.count,
                                d_finder.oldest_needed());
        d_waiting = true;
    }
    return false;
}

located_frame synchronizer::deliver(const stream_view& aligned, const stream_view& raw)
{
    d_aligner->cancel_survey();
    d_idle_interval = first_idle_interval;
    d_next_idle_survey =
        d_aligner->stream().raw_end(d_finder.end_needed()) + d_idle_interval;
    d_checked = false;
    d_until_check -= std::min<uint64_t>(1, d_until_check);

    located_frame frame = d_finder.take(aligned);
    frame.corrections = corrections();
    if (aligned.planes.data() != raw.planes.data()) { // the aligner's store will move on
        frame.own.resize(frame.planes.size(), frame.end - frame.begin);
        for (size_t n = 0; n < frame.planes.size(); ++n)
            std::copy_n(frame.planes[n], frame.own.length(), frame.own[n]);
        frame.planes = advanced(frame.own.in(), 0);
    }
    return frame;
}

std::optional<synced_frame> synchronizer::next_frame(const stream_view& view,
                                                     output_planes out)
{
    d_last_read = find_frame(view);
    return d_last_read ? std::optional(d_reader.read(*d_last_read, out)) : std::nullopt;
}

std::optional<located_frame> synchronizer::find_frame(const stream_view& view)
{
    if (!d_aligner)
        return d_finder.find(view) ? std::optional(d_finder.take(view)) : std::nullopt;

    aligned_stream& stream = d_aligner->stream();
    for (;;) {
        const bool event_in_view = view.end >= next_event();
        if (d_waiting) {
            stream.kept(view, next_event());
            if (!event_in_view && view.more)
                return std::nullopt;
            finish_survey(view);
            continue;
        }

        const int64_t wanted = d_finder.end_needed() + longest_view();
        const stream_view aligned =
            stream.show({view.planes, view.begin, std::min(view.end, next_event()),
                         view.more || event_in_view},
                        d_finder.oldest_needed(), wanted);
        if (d_finder.find(aligned)) {
            if (antennas_in_step(aligned))
                return deliver(aligned, view);
        } else if (aligned.end < wanted) {
            if (!event_in_view && (view.more || !d_aligner->survey_end()))
                return std::nullopt;
            handle_event(view);
        }
    }
}

} // namespace gr::noncoherent
