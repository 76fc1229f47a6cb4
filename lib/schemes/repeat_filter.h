// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/frame_decoder.h"

#include <cstddef>
#include <deque>
#include <vector>

namespace gr::noncoherent {

/// Knows a frame that comes a second time because the antennas are out of step, by more
/// than the front end can mend or could see. A transmitter may send the same content
/// again, but then some antenna hears both.
class repeat_filter
{
public:
    /// Whether one of the last frames had the same content, on other antennas alone.
    /// @param sinrs  each antenna's, on the frame's preamble
    bool repeats(const frame_result& result, const std::vector<double>& sinrs);

private:
    struct heard_frame {
        size_t digest;
        std::vector<double> sinrs;
    };

    std::deque<heard_frame> d_recent;
};

} // namespace gr::noncoherent
