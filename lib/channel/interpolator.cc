// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/interpolator.h"

#include <cmath>
#include <numbers>
#include <vector>

namespace gr::noncoherent {

namespace {

constexpr double kaiser_beta = 7;

std::vector<cfloat> interpolators()
{
    std::vector<cfloat> taps;
    for (int phase = 0; phase < interpolator_phases; ++phase)
        for (int i = 1 - interpolator_reach; i <= interpolator_reach; ++i) {
            const double x = i - (phase + 0.5) / interpolator_phases;
            const double edge = x / interpolator_reach, angle = std::numbers::pi * x;
            taps.emplace_back(
                std::sin(angle) / angle *
                std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - edge * edge)) /
                std::cyl_bessel_i(0, kaiser_beta));
        }
    return taps;
}

} // namespace

std::span<const cfloat> interpolator_taps(int phase)
{
    static const std::vector<cfloat> all = interpolators();
    constexpr size_t length = 2 * interpolator_reach;
    return std::span(all).subspan(phase * length, length);
}

} // namespace gr::noncoherent
