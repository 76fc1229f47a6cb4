// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/interleaver.h"

#include <numeric>
#include <utility>

namespace gr::noncoherent {

std::vector<int32_t> interleaver_order(size_t size, generator random)
{
    std::vector<int32_t> order(size);
    std::iota(order.begin(), order.end(), 0);
    for (size_t left = size; left > 1; --left)
        std::swap(order[left - 1], order[random.below(left)]);
    return order;
}

} // namespace gr::noncoherent
