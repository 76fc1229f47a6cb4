// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/noncoherent/ladder.h>

#include <vector>

namespace gr::noncoherent {

const std::vector<link_mode>& ladder()
{
    static const std::vector<link_mode> modes{
        {2, 1.0 / 6, -6.4},  {2, 1.0 / 4, -4.7}, {2, 2.0 / 5, -2.7}, {4, 1.0 / 3, -0.5},
        {4, 1.0 / 2, 1.4},   {4, 3.0 / 4, 4.1},  {8, 2.0 / 3, 6.8},  {16, 2.0 / 3, 8.9},
        {16, 3.0 / 4, 10.1}, {16, 7.0 / 8, 12.3}};
    return modes;
}

} // namespace gr::noncoherent
