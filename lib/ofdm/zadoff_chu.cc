// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/zadoff_chu.h"

#include <algorithm>

namespace gr::noncoherent {

cfloat zadoff_chu(int64_t root, int64_t n, int64_t length)
{
    const int64_t steps = n * (n + 1) / 2 % length * root % length;
    return phasor(-static_cast<double>(steps) / length);
}

int prime_above(int limit)
{
    for (int candidate = std::max(2, limit + 1);; ++candidate) {
        bool prime = true;
        for (int factor = 2; prime && factor * factor <= candidate; ++factor)
            prime = candidate % factor != 0;
        if (prime)
            return candidate;
    }
}

} // namespace gr::noncoherent
