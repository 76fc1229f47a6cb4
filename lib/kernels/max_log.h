// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/trellis.h"

#include <cstdint>
#include <span>

/// The quick form of the BCJR in trellis.h. Each sum of paths is replaced by its best
/// path (max-log), and a belief takes one byte. It is several times as fast as the exact
/// form, and needs a few tenths of a decibel more.
///
/// A byte holds a log-likelihood ratio (LLR) in quarter bits: 4 log2 of the odds.
namespace gr::noncoherent::kernels {

/// The windows that the trellis is cut into, laid out as in trellis.h.
inline constexpr size_t byte_lanes = 32;

/// The largest LLR of an input. That of an output is twice as large.
inline constexpr int8_t surest_llr = 63;

/// The steps over which a window learns its boundaries.
inline constexpr size_t max_log_run_in = 64;

constexpr bool has_max_log(const trellis& code)
{
    return code == recursive_16 || code == recursive_32;
}

/// Bytes of scratch that max_log_bcjr() needs.
size_t max_log_scratch(const trellis& code);

/// One pass. Returns how many of the data bits have posterior odds under 4 to 1.
/// @param llrs       [steps][2][byte_lanes], with at least max_log_run_in steps
/// @param posterior  the same shape
size_t max_log_bcjr(const trellis& code,
                    std::span<const int8_t> llrs,
                    int8_t* posterior,
                    std::span<uint8_t> scratch);

/// Converts a multiple of `lanes` odds.
void odds_to_llrs(std::span<const float> odds, int8_t* llrs);

/// The odds of what a pass has added to each LLR. Max-log is too sure of itself, so they
/// are tempered.
void extrinsic_odds(const int8_t* posterior, const int8_t* llrs, std::span<float> odds);

} // namespace gr::noncoherent::kernels
