// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstdint>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Where and how a frame is to leave a terminal, in that radio's own samples.
struct frame_placement {
    double start;     ///< the position of its first sample, which may lie between two
    double stretch;   ///< the radio's samples for each of the frame's; within 0.1% of 1
    double frequency; ///< turns per sample
    double amplitude;

    double end(size_t samples) const { return start + stretch * samples; }
};

/// Resamples, shifts and scales a terminal's frames, so that they reach the station as if
/// both radios had one crystal. The carrier's phase runs on from frame to frame.
class precorrector
{
public:
    /// The radio's samples from `first` up to `end`, which lie outside the frame as
    /// zeros.
    std::vector<cfloat> render(std::span<const cfloat> frame,
                               const frame_placement& place,
                               int64_t first,
                               int64_t end);

private:
    int64_t d_position = 0;
    double d_phase = 0; ///< turns, at d_position
};

} // namespace gr::noncoherent
