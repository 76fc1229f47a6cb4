// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

namespace gr::noncoherent::kernels {

/// out[n][offset + i] = the complex float at interleaved[i * out.size() + n], bit for
/// bit, for i below `count`.
void deinterleave(const char* interleaved,
                  size_t count,
                  output_planes out,
                  size_t offset);

} // namespace gr::noncoherent::kernels
