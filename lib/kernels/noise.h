// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstdint>
#include <span>

namespace gr::noncoherent::kernels {

/// Adds circular Gaussian noise of the given power. The noise is a function of `key` and
/// of the sample's index, `first` onwards, so a stream may be cut into calls anywhere.
/// Magnitudes reach 4.7 times the RMS value, which is exceeded with probability 2e-10.
void add_noise(uint64_t key, uint64_t first, float power, std::span<cfloat> samples);

} // namespace gr::noncoherent::kernels
