// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/aligned_stream.h"
#include "frontend/antenna_matcher.h"
#include "ofdm/preamble_periods.h"

#include <gnuradio/noncoherent/front_end.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Keeps the antennas in step, in time and in frequency, when they come from separate
/// files or separate radios.
///
/// A check compares the antennas as they stand, on one excerpt, and costs little. It
/// follows offsets and slow drift by itself. An antenna that fails it needs a survey,
/// which must first wait for max_antenna_lag more samples.
class array_aligner
{
public:
    array_aligner(size_t antennas, const waveform_settings& settings);

    aligned_stream& stream() { return d_stream; }
    const aligned_stream& stream() const { return d_stream; }

    enum class verdict {
        in_step,
        adjusted, ///< the corrections have changed, but not the reference's
        astray    ///< an antenna does not match, and no recent survey has tried it
    };

    /// Compares each antenna with the reference, on an excerpt of the aligned stream.
    /// @param part    starts where a frame's preamble ends
    /// @param oldest  the first aligned position that will be shown again
    verdict
    check(const antenna_matcher::excerpt& part, double carrier_offset, int64_t oldest);

    /// Keeps the stream for a survey of an excerpt of the aligned stream.
    /// @param reference  an antenna that hears a frame there. Without one, the loudest
    ///                   serves, and the survey ends with the first antenna that fails.
    void begin_survey(std::optional<size_t> reference,
                      int64_t position,
                      size_t count,
                      int64_t oldest);
    void cancel_survey();

    /// The raw position up to which the survey that has begun needs samples.
    std::optional<int64_t> survey_end() const;

    struct realignment {
        int64_t begin; ///< the first aligned position that is worth searching
        int64_t shift; ///< the most by which any antenna's samples now come later
    };

    /// Makes the survey with what there is. Returns nothing if it changed nothing.
    std::optional<realignment> finish_survey(const stream_view& input);

private:
    struct survey {
        std::optional<size_t> reference;
        int64_t position; ///< raw, on the reference
        size_t count;
        int64_t floor; ///< the first raw position that is kept
    };

    bool confirmed(const antenna_matcher::excerpt& part,
                   size_t antenna,
                   int64_t lag,
                   const antenna_match& match);

    int64_t d_size, d_preamble;  ///< samples
    double d_carrier_offset = 0; ///< of the last frame that was checked
    preamble_periods d_periods;
    aligned_stream d_stream;
    antenna_matcher d_matcher;
    std::optional<survey> d_survey;
    std::vector<int> d_excused; ///< for each antenna, checks that it may fail unsurveyed
    size_t d_surveys = 0;
};

} // namespace gr::noncoherent
