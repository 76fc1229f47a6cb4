// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/lanes.h"

#include <bit>
#include <cstdint>
#include <span>

/// Forward-backward (BCJR) recursions over one long trellis, cut into `lanes` windows of
/// `steps` steps: step k of window w is step w * steps + k of the trellis, and is stored
/// at [k][w]. The trellis starts in state 0. Each window learns its boundaries from a
/// run-in over the end of its neighbour. See lanes.h for odds.
namespace gr::noncoherent::kernels {

/// A rate-1/2 convolutional code. Bit i of a polynomial multiplies D^i.
struct trellis {
    unsigned memory;
    unsigned feedback; ///< 1 for none. If it equals `first`, the code is systematic.
    unsigned first;
    unsigned second;

    constexpr unsigned states() const { return 1u << memory; }
    constexpr bool systematic() const { return feedback == first; }

    /// A branch is the shift register: twice the old state, plus the new bit.
    constexpr unsigned input(unsigned branch) const { return parity(branch & feedback); }
    constexpr unsigned label(unsigned branch) const
    {
        return 2 * parity(branch & first) + parity(branch & second);
    }

    constexpr bool operator==(const trellis&) const = default;

private:
    static constexpr unsigned parity(unsigned bits) { return std::popcount(bits) & 1; }
};

// The kernel is compiled for these codes. In octal, highest power last: (1, 5/7),
// (1, 15/13), (1, 27/31), (1, 53/75) and (133, 171).
inline constexpr trellis recursive_4{2, 0b111, 0b111, 0b101};
inline constexpr trellis recursive_8{3, 0b1101, 0b1101, 0b1011};
inline constexpr trellis recursive_16{4, 0b10011, 0b10011, 0b11101};
inline constexpr trellis recursive_32{5, 0b101111, 0b101111, 0b110101};
inline constexpr trellis standard_64{6, 1, 0b1101101, 0b1001111};

/// A window's forward beliefs are kept for this many steps at a time, so that they stay
/// in cache. The backward recursion runs in to each such chunk.
constexpr size_t chunk_steps(const trellis& code)
{
    return code.memory >= 4 ? 360 : 5760 >> code.memory;
}

/// Floats of scratch that bcjr() needs.
size_t bcjr_scratch(const trellis& code, size_t steps);

/// One exact MAP pass. Returns the expected number of wrong decisions.
/// @param odds       [steps][2][lanes], of the two code bits
/// @param extrinsic  the same shape: what the rest of the codeword says of each bit
/// @param input      [steps][lanes], the posterior odds of the encoder's input
float bcjr(const trellis& code,
           std::span<const float> odds,
           std::span<float> extrinsic,
           std::span<float> input,
           std::span<float> scratch);

/// One MAP pass over a doped accumulator. Its state is the running XOR of its input. The
/// last step of every `period` sends the state; the others send the input. All arrays are
/// [steps][lanes], and `steps` is a multiple of `period`.
void accumulator_bcjr(size_t period,
                      std::span<const float> input_odds,
                      std::span<const float> sent_odds,
                      std::span<float> input_extrinsic,
                      std::span<float> sent_extrinsic);

/// to[i] = from[index[i]], for a multiple of `lanes` values.
void gather(const float* from, std::span<const int32_t> index, float* to);

} // namespace gr::noncoherent::kernels
