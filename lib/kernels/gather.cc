// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/trellis.h"

#include <span>

namespace gr::noncoherent::kernels {

// On Zen 5, plain loads are about as fast as the gather instructions. Both wait for the
// cache.
void gather(const float* from, std::span<const int32_t> index, float* to)
{
#pragma GCC unroll 16
    for (size_t i = 0; i < index.size(); ++i)
        to[i] = from[index[i]];
}

} // namespace gr::noncoherent::kernels
