// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"

#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// A Fisher-Yates shuffle of 0 .. size - 1. Output i of the interleaver is input
/// order[i].
std::vector<int32_t> interleaver_order(size_t size, generator random);

} // namespace gr::noncoherent
