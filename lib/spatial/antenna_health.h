// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <gnuradio/noncoherent/analysis.h>

#include <vector>

namespace gr::noncoherent {

/// Enough samples for find_antenna_faults().
inline constexpr size_t health_samples = 2048;

/// Compares the antennas with each other over `count` samples in time. Names at most one
/// fault for each; of two antennas that disagree, it blames the second. Fewer than 256
/// samples give nothing.
std::vector<antenna_fault> find_antenna_faults(input_planes x, size_t count);

} // namespace gr::noncoherent
