// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/space_time_covariance.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// The mean power, summed over the planes, of each whole block of `block` samples.
std::vector<float> block_powers(input_planes y, size_t length, size_t block);

/// The value that `share` of the positive values lie under; 0 if there are none. Zeros
/// are samples that were lost, not quiet ones.
float positive_quantile(std::vector<float> values, double share);

/// The runs of samples, in order, whose power stands well above the median. On a burst
/// 20 dB up, their edges are right to a sample or two.
std::vector<sample_run> find_bursts(input_planes y, size_t length);

size_t samples_in(std::span<const sample_run> runs);

/// Sets the runs to zero in every plane.
void blank(output_planes y, std::span<const sample_run> runs);

} // namespace gr::noncoherent
