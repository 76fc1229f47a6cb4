// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <vector>

namespace gr::noncoherent {

/// The mean power, summed over the planes, of each whole block of `block` samples.
std::vector<float> block_powers(input_planes y, size_t length, size_t block);

/// The mean power of `length` samples, summed over the planes.
double total_power(input_planes y, size_t length);

/// The value that `share` of the positive values lie under; 0 if there are none. Zeros
/// are samples that were lost, not quiet ones.
float positive_quantile(std::vector<float> values, double share);

/// How much better a covariance for each block of samples describes them than one for
/// all, in nats for each sample, less what chance gives. It is about 0 if nothing moves,
/// comes or goes.
double unsteadiness(input_planes y, size_t length);

/// Up to this unsteadiness(), what a fixed filter leaves of an interferer costs under 1
/// dB. That is what the errors of a null that moves would cost.
inline constexpr double most_unsteadiness = 0.03;

} // namespace gr::noncoherent
