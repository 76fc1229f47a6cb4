// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/stream_clock.h"
#include "recording/layout.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <optional>

namespace gr::noncoherent {

stream_clock::change stream_clock::update(std::uint64_t position,
                                          const capture_tracker::report& news)
{
    change result;
    if (news.time && !d_times.empty()) {
        // Without a rate there is no telling, and a radio's usual reason is an overflow.
        const auto expected = time_at(position);
        const std::int64_t gap =
            expected ? to_samples(news.time->since(*expected), d_rate) : -1;
        result.gap = gap != 0;
        result.missing = std::clamp<std::int64_t>(gap, 0, std::int64_t{1} << 48);
    }
    if (news.time)
        d_times[position] = *news.time;
    if (news.rate > 0 && news.rate <= max_recorded_hertz)
        d_rate = *news.rate;
    if (news.frequency && std::isfinite(*news.frequency)) {
        result.retuned = d_frequency && d_frequency != news.frequency;
        d_frequency = news.frequency;
    }
    return result;
}

std::optional<timestamp> stream_clock::time_at(double position) const
{
    if (d_times.empty() || d_rate == 0)
        return std::nullopt;
    auto anchor =
        d_times.upper_bound(static_cast<std::uint64_t>(std::max(0.0, position)));
    if (anchor != d_times.begin())
        --anchor;
    return anchor->second.plus((position - anchor->first) / d_rate);
}

void stream_clock::forget_before(std::uint64_t position)
{
    while (d_times.size() > 1 && std::next(d_times.begin())->first <= position)
        d_times.erase(d_times.begin());
}

} // namespace gr::noncoherent
