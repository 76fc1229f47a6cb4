// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/capture_tracker.h"

#include "recording/layout.h"

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::noncoherent {

void capture_tracker::update(recording_writer& writer, const report& news)
{
    if (news.rate)
        d_counts_samples = *news.rate == 1 && d_rate != 1;
    if (d_rate == 0 && news.rate > 1 && news.rate <= max_recorded_hertz) {
        d_rate = *news.rate;
        writer.set_sample_rate(d_rate);
    }
    if (news.frequency && std::abs(*news.frequency) <= max_recorded_hertz &&
        news.frequency != d_frequency) {
        d_frequency = news.frequency;
        writer.new_capture(0, d_frequency);
    }
    if (!news.time)
        return;

    const double rate = d_counts_samples ? 1 : d_rate;
    const double elapsed = rate > 0 ? (writer.position() - d_position) / rate : 0;
    if (writer.position() == 0) {
        writer.new_capture(0, {}, news.time);
    } else if (!d_time || rate == 0) {
        writer.new_capture({}, {}, news.time);
    } else {
        const auto gap = to_samples(news.time->since(*d_time) - elapsed, rate);
        if (gap == 0)
            return;
        // No radio loses 2^48 samples: its clock was set, and the time alone says so.
        writer.new_capture(std::abs(gap) < std::int64_t{1} << 48 ? std::optional(gap)
                                                                 : std::nullopt,
                           {}, d_counts_samples ? std::nullopt : news.time);
    }
    d_time = news.time;
    d_position = writer.position();
}

} // namespace gr::noncoherent
