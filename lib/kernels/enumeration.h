// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/lanes.h"

#include <span>

namespace gr::noncoherent::kernels {

/// log of the sum over all i and j of exp(|a_i + b_j|^2), for real vectors a_i and b_j.
/// Accurate to about 1e-4 while the largest exponent is under 1000.
/// @param a  [count][dimensions]
/// @param b  [dimensions][count]; the count must be a multiple of `lanes`
double
log_sum_of_pairs(std::span<const float> a, std::span<const float> b, size_t dimensions);

} // namespace gr::noncoherent::kernels
