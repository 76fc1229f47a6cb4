// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/aligned_stream.h"
#include "kernels/vectors.h"
#include "support/fourier.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

namespace gr::noncoherent {

std::vector<antenna_step> steps_of(std::span<const antenna_correction> corrections,
                                   int fft_size)
{
    std::vector<antenna_step> steps;
    for (const auto& [delay, frequency] : corrections)
        steps.push_back({corrections[0].delay - delay,
                         (frequency - corrections[0].frequency) * fft_size});
    return steps;
}

aligned_stream::aligned_stream(size_t antennas)
    : d_corrections(antennas), d_raw(antennas), d_aligned(antennas)
{
}

bool aligned_stream::corrects() const
{
    return std::ranges::count(d_corrections, antenna_correction()) <
           std::ssize(d_corrections);
}

void aligned_stream::correct(std::vector<antenna_correction> corrections, int64_t floor)
{
    d_corrections = std::move(corrections);
    d_floor = floor;
    d_stale = true;
}

int64_t aligned_stream::raw_begin(int64_t position) const
{
    return std::max(
        d_floor,
        position - std::ranges::max(d_corrections, {}, &antenna_correction::delay).delay);
}

int64_t aligned_stream::raw_end(int64_t position) const
{
    return position -
           std::ranges::min(d_corrections, {}, &antenna_correction::delay).delay;
}

int64_t aligned_stream::oldest_needed(int64_t begin) const
{
    return std::max(d_taken, std::min(d_kept, raw_begin(begin)));
}

/// Has d_raw hold the raw samples from `begin` to `end`, as far as the input goes.
void aligned_stream::take(const stream_view& input, int64_t begin, int64_t end)
{
    end = std::min(end, input.end);
    d_raw.drop_before(std::min({begin, d_kept, std::max(d_raw.end(), input.end)}));
    if (d_raw.end() < input.begin)
        d_raw.restart(input.begin);
    if (const int64_t first = d_raw.end(); first < end) {
        const auto to = d_raw.extend(end - first);
        for (size_t n = 0; n < to.size(); ++n)
            std::copy_n(input.at(n, first), end - first, to[n]);
    }
    if (stores())
        d_taken = d_raw.end();
}

stream_view aligned_stream::kept(const stream_view& input, int64_t end)
{
    take(input, d_kept, end);
    const stream_view raw = d_raw.view();
    return {raw.planes, raw.begin, std::min(end, raw.end)};
}

void aligned_stream::render(int64_t end)
{
    const int64_t begin = d_aligned.end();
    const auto to = d_aligned.extend(end - begin);
    const stream_view raw = d_raw.view();
    for (size_t n = 0; n < to.size(); ++n) {
        const auto [delay, frequency] = d_corrections[n];
        const int64_t first = std::max(begin, std::max(d_floor, raw.begin) + delay),
                      last = std::min(end, raw.end + delay);
        std::fill_n(to[n], end - begin, 0);
        if (first < last)
            std::copy_n(raw.at(n, first - delay), last - first, to[n] + (first - begin));

        // The phasors start anew at fixed positions, so they round alike for any cuts.
        constexpr int64_t run = 1024;
        std::array<cfloat, run> back;
        for (int64_t at = first; at < last && frequency != 0; at += run - at % run) {
            fill_phasors(back, -std::remainder(frequency * (at - at % run), 1),
                         -frequency);
            const std::span part(to[n] + (at - begin),
                                 std::min(last - at, run - at % run));
            kernels::multiply(part.data(), &back[at % run], part);
        }
    }
}

stream_view aligned_stream::show(const stream_view& input, int64_t begin, int64_t end)
{
    if (!stores() && begin >= d_taken)
        return input;
    take(input, raw_begin(begin), raw_end(end));
    const bool ended = !input.more && d_raw.end() == input.end;
    if (!corrects())
        return {d_raw.view().planes, d_raw.begin(), std::min(d_raw.end(), input.end),
                !ended};

    if (std::exchange(d_stale, false))
        d_aligned.restart(begin);
    d_aligned.drop_before(begin);
    const auto [least, most] =
        std::ranges::minmax(d_corrections, {}, &antenna_correction::delay);
    const int64_t last = std::min(d_raw.end(), input.end) + (ended ? most : least).delay;
    end = std::min(end, last);
    if (end > d_aligned.end())
        render(end);
    return {d_aligned.view().planes, d_aligned.begin(), end, !ended || end < last};
}

} // namespace gr::noncoherent
