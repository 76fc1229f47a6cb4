// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/mixer.h"
#include "kernels/vectors.h"
#include "support/fourier.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace gr::noncoherent {

mixer::mixer(double frequency, double linewidth, generator random)
    : d_frequency(frequency),
      d_step(std::sqrt(linewidth / two_pi)), // a variance of 2 pi linewidth, in radians
      d_random(random),
      d_rotation(1024)
{
}

void mixer::renew_rotation()
{
    fill_phasors(d_rotation, std::fmod(d_frequency * d_next, 1.0), d_frequency);
    if (d_step == 0)
        return;
    for (cfloat& turn : d_rotation) {
        d_walk += d_step * std::numbers::sqrt2 * d_random.gaussian().real();
        turn *= phasor(d_walk);
    }
}

void mixer::apply(std::span<cfloat> samples)
{
    if (d_frequency == 0 && d_step == 0)
        return;
    while (!samples.empty()) {
        const size_t at = d_next % d_rotation.size();
        if (at == 0)
            renew_rotation();
        const auto part = samples.first(std::min(samples.size(), d_rotation.size() - at));
        kernels::multiply(part.data(), &d_rotation[at], part);
        samples = samples.subspan(part.size());
        d_next += part.size();
    }
}

} // namespace gr::noncoherent
