// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstdint>

namespace gr::noncoherent {

/// exp(-j pi root n (n + 1) / length), exactly periodic in n for an odd length.
cfloat zadoff_chu(int64_t root, int64_t n, int64_t length);

/// The least prime above `limit`.
int prime_above(int limit);

} // namespace gr::noncoherent
