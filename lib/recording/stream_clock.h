// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/capture_tracker.h"

#include <cstdint>
#include <map>
#include <optional>

namespace gr::noncoherent {

/// Follows what a radio reports about its stream. A radio repeats its time and frequency
/// freely; only a time that the samples do not account for is a gap.
class stream_clock
{
public:
    struct change {
        bool gap = false;
        bool retuned = false;
        std::int64_t missing = 0; ///< samples; 0 if the clock went back, or has no rate
    };

    /// Positions must not decrease from call to call.
    change update(std::uint64_t position, const capture_tracker::report& news);

    /// The time of a sample, once time and rate are known.
    std::optional<timestamp> time_at(double position) const;

    /// time_at() will not be asked about earlier samples.
    void forget_before(std::uint64_t position);

private:
    double d_rate = 0;
    std::optional<double> d_frequency;
    std::map<std::uint64_t, timestamp> d_times;
};

} // namespace gr::noncoherent
