// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/lost_frames.h"
#include "ofdm/preamble.h"

#include <algorithm>
#include <cmath>

namespace gr::noncoherent {
namespace {

constexpr int frame_numbers = frame_header::sequence_numbers;

/// A loss of up to so many frames is likelier than a restart. It is also as many as a
/// restart is expected to lose while the radios settle.
constexpr int short_loss = 8;

/// How far two radios' sample clocks may be apart.
constexpr double clock_tolerance = 200e-6;

int numbers_between(int from, int to)
{
    return std::max(0, (to - from + frame_numbers) % frame_numbers - 1);
}

} // namespace

double lost_frames::samples_of(int rows) const
{
    return static_cast<double>(symbols_on_air(d_format.settings(), rows)) *
           d_format.symbol_samples();
}

int lost_frames::missing_between(const heard_frame& last, const heard_frame& now) const
{
    // Radios that share a frame give every one the same number, which skips none.
    const int skipped = numbers_between(last.number, now.number);
    const double gap = now.start - last.start - last.length;
    const double slack = d_format.symbol_samples() / 2.0 + clock_tolerance * gap;
    if (std::abs(gap - skipped * last.length) < slack) // they were sent back to back
        return skipped;

    // Time alone cannot rule a loss out, since a recording may lack samples unmarked.
    const double room = std::max(0.0, gap + slack) / samples_of(1);
    const bool went_back = skipped >= frame_numbers / 2 && skipped > room;
    const bool restarted =
        now.number == 0 || (now.number < short_loss && skipped > short_loss);
    return went_back || restarted ? static_cast<int>(std::min<double>(now.number, room))
                                  : skipped;
}

int lost_frames::missing_before(const frame_header& header, double start)
{
    const heard_frame now{header.sequence, start, samples_of(header.rows)};
    int missing = 0;
    if (d_last) {
        missing = missing_between(*d_last, now);
        if (d_interrupted) // after a repeated frame, the numbers go on where they were
            missing = std::min(missing, numbers_between(*d_interrupted, now.number));
        const bool jumped = missing < numbers_between(d_last->number, now.number);
        d_interrupted = jumped ? std::optional(d_last->number) : std::nullopt;
    }
    d_last = now;
    return missing;
}

} // namespace gr::noncoherent
