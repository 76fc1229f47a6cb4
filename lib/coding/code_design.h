// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/trellis.h"

#include <string_view>
#include <vector>

namespace gr::noncoherent {

/// Rates are whole multiples of 1/840, which holds every fraction up to eighths exactly
/// and keeps floating point out of the on-air format.
inline constexpr int rate_unit = 840;

/// An outer convolutional code, and the accumulator after it.
struct code_design {
    kernels::trellis outer;
    int rate;      ///< that it is punctured or repeated to, in units of 1/840
    size_t doping; ///< the accumulator sends its state every so many bits; 0 for none
};

/// The design that a waveform's `code` and `code_rate` stand for.
code_design design_code(std::string_view code, double rate, double lowest_rate = 0.25);

/// Which of the outer code's bits are sent, in order: 2k is step k's first bit, and
/// 2k + 1 its second. Covers as many steps as fit into `channel_bits`, never more.
std::vector<int32_t> rate_match(const code_design& design, size_t channel_bits);

} // namespace gr::noncoherent
