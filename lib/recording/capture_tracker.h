// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/recording.h>

#include <cstdint>
#include <optional>

namespace gr::noncoherent {

/// Turns what a radio reports about its stream into a writer's captures. A radio repeats
/// its time, rate and frequency freely; only a real gap or retune starts a capture.
class capture_tracker
{
public:
    /// What is reported at one sample. Values out of SigMF's range are ignored.
    struct report {
        std::optional<timestamp> time;
        std::optional<double> rate;
        std::optional<double> frequency;
    };

    /// A `sample_rate` of 0 takes the first reported one.
    explicit capture_tracker(double sample_rate) : d_rate(sample_rate) {}

    /// Applies `news` to the next sample that `writer` gets.
    void update(recording_writer& writer, const report& news);

private:
    double d_rate;
    bool d_counts_samples = false; ///< a reported rate of 1: times are sample counts
    std::optional<double> d_frequency;
    std::optional<timestamp> d_time; ///< of the sample at d_position
    std::uint64_t d_position = 0;
};

} // namespace gr::noncoherent
