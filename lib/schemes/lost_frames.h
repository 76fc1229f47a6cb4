// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/header.h"

#include <gnuradio/noncoherent/waveform.h>

#include <optional>

namespace gr::noncoherent {

/// Counts the frames of on-air format 2 that were sent and never found, by the numbers of
/// those that were.
///
/// The numbers have 8 bits. So a jump is either a loss, or a transmitter that has started
/// again from 0, or a frame that was heard twice. The time between the frames decides
/// where it can, and otherwise the explanation that needs the fewest lost frames.
class lost_frames
{
public:
    explicit lost_frames(const waveform& format) : d_format(format) {}

    /// How many frames are missing before the one that starts at this sample.
    int missing_before(const frame_header& header, double start);

private:
    struct heard_frame {
        int number;
        double start, length; ///< in samples
    };

    double samples_of(int rows) const;
    int missing_between(const heard_frame& last, const heard_frame& now) const;

    waveform d_format;
    std::optional<heard_frame> d_last;
    std::optional<int> d_interrupted; ///< the number that the last frame jumped from
};

} // namespace gr::noncoherent
