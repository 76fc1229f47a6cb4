// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstdint>

namespace gr::noncoherent {

/// A transmitter's stream as a receiver with another crystal samples it: resampled by the
/// clock offset and shifted by the carrier offset. Each output depends only on its index.
class oscillator
{
public:
    /// @param frequency  turns per output sample
    oscillator(double frequency, double clock_ppm);

    /// How many more samples push() must bring before `count` can be read.
    size_t shortfall(size_t count) const;

    /// How many could be read after pushing `more`.
    size_t readable(size_t more) const;

    /// Bad samples become zeros.
    void push(std::span<const cfloat> samples);
    void read(std::span<cfloat> out);

private:
    /// The last input at or before the instant of output `index`.
    int64_t input_before(uint64_t index) const
    {
        return index + static_cast<int64_t>(std::floor(index * d_excess));
    }
    int64_t pushed() const { return d_first + static_cast<int64_t>(d_input.size()); }
    void resample(std::span<cfloat> out);

    double d_frequency;
    double d_excess; ///< inputs per output, less 1
    int d_reach;     ///< the interpolator's taps on each side; 0 with no clock offset
    std::vector<cfloat> d_input;
    int64_t d_first; ///< the index of d_input[0]
    uint64_t d_next = 0;
    volk::vector<cfloat> d_rotation;
};

} // namespace gr::noncoherent
