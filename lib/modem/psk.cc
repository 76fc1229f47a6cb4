// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/psk.h"
#include "support/require.h"

#include <bit>
#include <string>
#include <vector>

namespace gr::noncoherent {

int psk_bits(int order)
{
    return 1 + require_choice("order", std::to_string(order), {"2", "4", "8"});
}

std::vector<cfloat> psk_points(int order)
{
    std::vector<cfloat> points(size_t{1} << psk_bits(order));
    for (int index = 0; index < order; ++index)
        points[index] = phasor(static_cast<double>(index) / order);
    return points;
}

} // namespace gr::noncoherent
