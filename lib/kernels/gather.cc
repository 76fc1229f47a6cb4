// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/trellis.h"

#include <span>

namespace gr::noncoherent::kernels {

// Plain loads beat the gather instructions on AMD's processors, and on those of Intel's
// whose microcode guards against the Downfall attack.
void gather(const float* from, std::span<const int32_t> index, float* to)
{
#pragma GCC unroll 16
    for (size_t i = 0; i < index.size(); ++i)
        to[i] = from[index[i]];
}

} // namespace gr::noncoherent::kernels
