// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/alignment.h"

#include "kernels/vectors.h"
#include "support/fourier.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace gr::noncoherent {

bool alignment::corrects() const
{
    return std::ranges::count(antennas, antenna_correction()) < std::ssize(antennas);
}

int64_t alignment::least_delay() const
{
    return std::ranges::min(antennas, {}, &antenna_correction::delay).delay;
}

int64_t alignment::most_delay() const
{
    return std::ranges::max(antennas, {}, &antenna_correction::delay).delay;
}

int64_t alignment::raw_begin(int64_t position) const
{
    return std::max(floor, position - most_delay());
}

int64_t alignment::end_of(const stream_view& raw) const
{
    return raw.end + (raw.more ? least_delay() : most_delay());
}

stream_view alignment::apply(const stream_view& raw,
                             int64_t begin,
                             int64_t end,
                             plane_buffer& storage) const
{
    if (!corrects() && std::max<int64_t>(0, begin) >= floor)
        return {raw.planes, raw.begin, end};
    storage.resize(antennas.size(), end - begin);
    for (size_t n = 0; n < antennas.size(); ++n) {
        const auto [delay, frequency] = antennas[n];
        const int64_t first = std::max({begin, floor + delay, int64_t{0}}),
                      last = std::min(end, raw.end + delay);
        std::fill_n(storage[n], end - begin, 0);
        if (first < last)
            std::copy_n(raw.at(n, first - delay), last - first,
                        storage[n] + (first - begin));

        // The phasors start anew at fixed positions, so they round alike for any range.
        constexpr int64_t run = 1024;
        std::array<cfloat, run> back;
        for (int64_t at = first; at < last && frequency != 0; at += run - at % run) {
            fill_phasors(back, -std::remainder(frequency * (at - at % run), 1),
                         -frequency);
            const std::span part(storage[n] + (at - begin),
                                 std::min(last - at, run - at % run));
            kernels::multiply(part.data(), &back[at % run], part);
        }
    }
    return {storage.in(), begin, end};
}

std::vector<antenna_step> alignment::steps(int fft_size) const
{
    std::vector<antenna_step> all;
    all.reserve(antennas.size());
    for (const auto& [delay, frequency] : antennas)
        all.push_back(
            {antennas[0].delay - delay, (frequency - antennas[0].frequency) * fft_size});
    return all;
}

} // namespace gr::noncoherent
