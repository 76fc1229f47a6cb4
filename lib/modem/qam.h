// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstdint>
#include <span>

namespace gr::noncoherent {

/// Gray QPSK or 16-QAM of unit power. A symbol's first bits are those of its real part:
/// the sign (0 is positive) and, for 16-QAM, the magnitude (0 is the inner level).
class square_qam
{
public:
    /// 2 or 4 bits per symbol.
    explicit square_qam(size_t bits);

    /// Takes `bits` zeros and ones for each symbol.
    void map(const uint8_t* bits, std::span<cfloat> symbols) const;

    /// The mean over the symbols of sinr x the squared distance to the nearest point. It
    /// is at most about 1 if the errors are as small as `sinr` says.
    float misfit(std::span<const cfloat> symbols, const float* sinr) const;

    /// Writes the odds (see kernels/lanes.h) of each bit, from the nearest point with
    /// either value, for errors of variance 1 / (trust x sinr). NaN gives even odds.
    void demap(std::span<const cfloat> symbols,
               const float* sinr,
               float trust,
               float* odds) const;

private:
    bool d_four_levels;
    float d_unit; ///< the inner level
};

} // namespace gr::noncoherent
