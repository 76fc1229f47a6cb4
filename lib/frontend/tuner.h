// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// Takes a signal out of a capture that has another rate or another centre: a mixer, and
/// a polyphase low-pass filter that resamples by any ratio.
///
/// Output m is the capture at input position m x ratio, so there is no delay to allow
/// for. Inputs before position 0 are zeros. The output does not depend on how the input
/// is cut into pieces.
class tuner
{
public:
    static constexpr double max_ratio = 10000;

    /// \param sample_rate    of the capture, in any unit
    /// \param signal_rate    of the output, within a factor of max_ratio of that; 0 keeps
    ///                       the capture's
    /// \param signal_offset  from the capture's centre to the signal's
    /// \param bandwidth      the share of the lower rate that passes unchanged, 0.5 to 1.
    ///                       What lies 0.05 of that rate beyond either edge, and outside
    ///                       the rate itself, falls by 90 dB.
    tuner(size_t antennas,
          double sample_rate,
          double signal_rate,
          double signal_offset,
          double bandwidth);

    /// Inputs for each output.
    double ratio() const { return d_ratio; }

    /// The first output that lies at or after an input position.
    uint64_t output_at(uint64_t input) const;

    /// Forgets the input, and makes `output` the next. Go on from input_position().
    void seek(uint64_t output);

    uint64_t input_position() const { return d_begin + d_held[0].size(); }
    uint64_t output_position() const { return d_next; }

    /// How many more inputs the next `outputs` need, which is at least 1 of them.
    uint64_t inputs_needed(size_t outputs) const;

    void push(input_planes samples, size_t count);

    /// Gives up to `count` outputs, as far as the input allows, and returns how many.
    size_t pull(output_planes out, size_t count);

private:
    void design_filter(double bandwidth);
    int64_t first_input(uint64_t output) const;

    double d_ratio;
    double d_turns; ///< of the mixer, for each input
    size_t d_length = 0, d_phases = 0;
    volk::vector<float> d_bank; ///< [d_phases + 1][d_length]
    volk::vector<float> d_taps;
    std::vector<cfloat> d_mixer_steps, d_mixer;
    std::vector<std::vector<cfloat>> d_held; ///< mixed input, from d_begin on
    int64_t d_begin = 0;
    uint64_t d_next = 0;
};

} // namespace gr::noncoherent
