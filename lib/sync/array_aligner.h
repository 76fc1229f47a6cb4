// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/antenna_matcher.h"
#include "sync/frame_reader.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Keeps the antennas in step, in time and in frequency, when they come from separate
/// files or separate radios. Matching their samples proposes a correction, and the
/// preamble must confirm it.
///
/// A check compares the antennas as they stand, on one frame, and costs little. It
/// follows offsets and slow drift by itself. An antenna that fails it needs a survey,
/// which must first wait for max_antenna_lag more samples.
class array_aligner
{
public:
    array_aligner(size_t antennas, const waveform_settings& settings);

    const alignment& current() const { return d_alignment; }

    enum class verdict {
        in_step,
        adjusted,  ///< the corrections have changed, but not the reference's
        misaligned ///< an antenna does not match, and a survey has begun
    };

    /// Compares each antenna with the one that hears the frame best.
    /// @param oldest  the first aligned position that will be read again
    verdict check(const located_frame& frame, int64_t oldest);

    /// Begins a survey with no frame to go by, from a raw position on. The loudest
    /// antenna is the reference, and the survey ends with the first antenna that fails.
    void begin_survey(int64_t position, int64_t oldest);
    void cancel_survey() { d_survey.reset(); }

    struct survey {
        std::optional<size_t> reference;
        detection frame;  ///< that the reference hears, in its raw samples
        int64_t position; ///< of the excerpt, likewise
        size_t count;
        int64_t floor; ///< the first raw position that it needs

        int64_t end() const; ///< and the one after the last
    };

    const std::optional<survey>& pending_survey() const { return d_survey; }

    /// The most by which a survey's samples lie beyond those of the search.
    static constexpr int64_t reach = 3 * max_antenna_lag + 32768;

    struct realignment {
        int64_t begin; ///< the first aligned position that is worth searching
        int64_t shift; ///< the most by which any antenna's samples now come later
    };

    /// Makes the survey with what there is. Returns nothing if it changed nothing.
    std::optional<realignment> finish_survey(const stream_view& input);

private:
    bool confirmed(const antenna_matcher::excerpt& part,
                   const detection& frame,
                   size_t antenna,
                   int64_t lag,
                   const antenna_match& match);

    int64_t d_size, d_preamble; ///< samples
    preamble_probe d_probe;
    antenna_matcher d_matcher;
    alignment d_alignment;
    std::optional<survey> d_survey;
    std::vector<int> d_grace; ///< for each antenna, checks that it may fail unsurveyed
    size_t d_surveys = 0;
};

} // namespace gr::noncoherent
