// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/pair_statistics.h"
#include "kernels/lanes.h"
#include "kernels/vectors.h"

#include <algorithm>
#include <span>

namespace gr::noncoherent {

void pair_statistics::reset(size_t pairs, size_t antennas)
{
    d_antennas = antennas;
    d_planes.resize(2, (pairs + kernels::lanes - 1) / kernels::lanes * kernels::lanes);
    for (cfloat* plane : d_planes.out())
        std::fill_n(plane, d_planes.length(), 0);
}

void pair_statistics::measure(input_planes before,
                              input_planes now,
                              size_t first,
                              size_t count)
{
    const std::span<cfloat> z(products() + first, count), e(energies() + first, count);
    for (size_t n = 0; n < d_antennas; ++n) {
        kernels::add_products(before[n], now[n], z);
        kernels::add_products(before[n], before[n], e);
        kernels::add_products(now[n], now[n], e);
    }
    const float scale = 1.0f / d_antennas;
    for (size_t i = 0; i < count; ++i) {
        const bool good = e[i].real() < 1e24f && z[i] != cfloat();
        z[i] = good ? z[i] * scale : 0;
        e[i] = good ? e[i].real() * scale : 0;
    }
}

} // namespace gr::noncoherent
