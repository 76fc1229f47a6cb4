// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/levels.h"

#include "kernels/vectors.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>

namespace gr::noncoherent {

std::vector<float> block_powers(input_planes y, size_t length, size_t block)
{
    std::vector<float> powers(length / block);
    for (const cfloat* plane : y)
        kernels::add_block_energies(plane, block, powers);
    for (float& power : powers)
        power /= block;
    return powers;
}

double total_power(input_planes y, size_t length)
{
    double sum = 0;
    for (const cfloat* plane : y)
        sum += energy(plane, length);
    return sum / length;
}

float positive_quantile(std::vector<float> values, double share)
{
    std::erase_if(values, [](float value) { return !(value > 0); });
    if (values.empty())
        return 0;
    const auto place = values.begin() + std::lround(share * (values.size() - 1));
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

/// In n samples of N white planes, chance gives N^2 / 2n. A signal that fills only part
/// of the band gives up to twice that. Blocks grow with N, which keeps it small.
double unsteadiness(input_planes y, size_t length)
{
    const size_t planes = y.size(), block = 256 * planes, blocks = length / block;
    if (blocks < 2)
        return 0;
    std::vector<matrix> parts;
    matrix whole(planes, planes);
    for (size_t b = 0; b < blocks; ++b) {
        parts.push_back(sum_of_products(y, {b * block, block}));
        whole.add(parts.back(), 1.0 / blocks);
    }
    const auto volume = [&](matrix covariance) {
        for (size_t n = 0; n < planes; ++n) // so that a silent plane counts for nothing
            covariance(n, n) += 1e-4 * whole.trace() / planes + 1e-30;
        return log_determinant(covariance);
    };
    double gain = volume(whole) - 1.0 * planes * planes / block;
    for (const matrix& part : parts)
        gain -= volume(part) / blocks;
    return gain;
}

} // namespace gr::noncoherent
