// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/trellis.h"

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Data bits, by number, that are wrong together if a decoder took one wrong turning.
using error_event = std::vector<size_t>;

/// The inputs along the likeliest path through a stretch of trellis, of those paths whose
/// input at step `forced` is `value`. The path may end anywhere.
/// @param llrs        log(P(0) / P(1)) of each step's two code bits
/// @param from_start  whether the stretch begins in state 0, or anywhere
std::vector<uint8_t> likeliest_inputs(const kernels::trellis& code,
                                      std::span<const std::array<float, 2>> llrs,
                                      bool from_start,
                                      size_t forced,
                                      unsigned value);

} // namespace gr::noncoherent
