// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/rayleigh_uplink.h"
#include "kernels/noise.h"
#include "kernels/vectors.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The energy of so many circular Gaussians of unit power, which is Gamma distributed. By
/// Marsaglia and Tsang's method (2000); `normal` is a real standard normal to try first.
double gaussian_energy(size_t terms, double normal, generator& random)
{
    if (terms == 0)
        return 0;
    const double d = terms - 1.0 / 3, c = 1 / std::sqrt(9 * d);
    for (double x = normal;; x = std::numbers::sqrt2 * random.gaussian().real()) {
        const double root = 1 + c * x, v = root * root * root, u = random.uniform();
        if (v > 0 && (u < 1 - 0.0331 * x * x * x * x ||
                      std::log(u) < x * x / 2 + d * (1 - v + std::log(v))))
            return d * v;
    }
}

} // namespace

void draw_pairs(std::span<const cfloat> means,
                double power,
                size_t antennas,
                generator& random,
                pair_statistics& pairs)
{
    pairs.reset(means.size(), antennas);
    kernels::add_noise(random.next(), 0, 1, {pairs.products(), means.size()});
    kernels::add_noise(random.next(), 0, 2, {pairs.energies(), means.size()});
    const double scale = power / antennas;
    for (size_t i = 0; i < means.size(); ++i) {
        // Bartlett's decomposition: `now` is rho times `before`, plus fresh noise that is
        // split into its parts along `before` and across it.
        const cdouble rho = cdouble(means[i]) / power, normals = pairs.energies()[i];
        const double fresh = std::max(0.0, 1 - std::norm(rho));
        const double before = gaussian_energy(antennas, normals.real(), random);
        const double across =
            fresh * gaussian_energy(antennas - 1, normals.imag(), random);
        const cdouble along =
            rho * std::sqrt(before) + std::sqrt(fresh) * cdouble(pairs.products()[i]);
        pairs.products()[i] = cfloat(scale * std::sqrt(before) * along);
        pairs.energies()[i] = scale * (before + std::norm(along) + across);
    }
}

double rayleigh_uplink::power() const
{
    return std::accumulate(powers.begin(), powers.end(), noise);
}

void rayleigh_uplink::fade_by_pair(const std::vector<std::vector<cfloat>>& steps,
                                   generator& random,
                                   pair_statistics& pairs) const
{
    std::vector<cfloat> means(steps[0].size());
    for (size_t user = 0; user < steps.size(); ++user)
        kernels::add_scaled(steps[user].data(), powers[user], means);
    draw_pairs(means, power(), antennas, random, pairs);
}

patch_reader rayleigh_uplink::fade_by_burst(std::vector<std::vector<cfloat>> symbols,
                                            generator& random) const
{
    std::vector<cfloat> channel; // [antenna][user]
    for (size_t n = 0; n < antennas; ++n)
        for (const double user_power : powers)
            channel.emplace_back(std::sqrt(user_power) * random.gaussian());

    return [symbols = std::move(symbols), channel, noise = noise,
            key = random.next()](size_t first, size_t count, output_planes out) {
        generator keys(key);
        for (size_t n = 0; n < out.size(); ++n) {
            const std::span<cfloat> heard(out[n], count);
            std::fill(heard.begin(), heard.end(), 0);
            kernels::add_noise(keys.next(), first, noise, heard);
            for (size_t user = 0; user < symbols.size(); ++user)
                kernels::add_scaled(&symbols[user][first],
                                    channel[n * symbols.size() + user], heard);
        }
    };
}

} // namespace gr::noncoherent
