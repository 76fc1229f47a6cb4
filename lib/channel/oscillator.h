// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/mixer.h"
#include "channel/transmit_chain.h"
#include "support/samples.h"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// A transmitter's stream as a receiver with another crystal samples it: resampled by the
/// clock offset and shifted by the carrier offset. No output depends on how the stream is
/// cut into calls.
class oscillator
{
public:
    /// @param lookahead  samples by which reading runs ahead of the receiver, for delays
    ///                   between samples, whose filters reach into the future
    oscillator(const transmit_chain& chain,
               mixer carrier,
               double clock_ppm,
               size_t lookahead);

    /// What the next read() takes beyond the receiver's count: the lookahead, the first
    /// time.
    size_t extra() const { return d_next == 0 ? d_lookahead : 0; }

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

    transmit_chain d_chain;
    mixer d_carrier;
    size_t d_lookahead;
    double d_excess; ///< inputs per output, less 1
    int d_reach;     ///< the interpolator's taps on each side; 0 with no clock offset
    std::vector<cfloat> d_input;
    int64_t d_first; ///< the index of d_input[0]
    uint64_t d_next = 0;
};

} // namespace gr::noncoherent
