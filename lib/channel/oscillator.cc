// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/oscillator.h"
#include "kernels/vectors.h"
#include "ofdm/fourier.h"
#include "support/bad_samples.h"
#include "support/require.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::noncoherent {

namespace {

// A Kaiser-windowed sinc. Errors stay 60 dB down over the middle 84% of the band, where
// GNU Radio's 8-tap interpolator is good for only the middle half.
constexpr int interpolator_reach = 16;
constexpr int interpolator_phases = 1024;
constexpr double kaiser_beta = 7;

volk::vector<float> interpolators()
{
    volk::vector<float> taps;
    for (int phase = 0; phase <= interpolator_phases; ++phase)
        for (int i = 1 - interpolator_reach; i <= interpolator_reach; ++i) {
            const double x = i - static_cast<double>(phase) / interpolator_phases;
            const double edge = x / interpolator_reach, angle = std::numbers::pi * x;
            taps.push_back(
                (x == 0 ? 1 : std::sin(angle) / angle) *
                std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - edge * edge)) /
                std::cyl_bessel_i(0, kaiser_beta));
        }
    return taps;
}

} // namespace

oscillator::oscillator(double frequency, double clock_ppm)
    : d_frequency(frequency),
      d_excess(1e-6 * in_range("clock_ppm", clock_ppm, -1000, 1000)),
      d_reach(clock_ppm == 0 ? 0 : interpolator_reach),
      d_input(d_reach),
      d_first(-d_reach),
      d_rotation(1024)
{
    if (d_reach > 0) {
        static const volk::vector<float> shared = interpolators();
        d_filters = shared;
    }
}

size_t oscillator::shortfall(size_t count) const
{
    if (count == 0)
        return 0;
    const auto last = static_cast<int64_t>(instant(d_next + count - 1)) + d_reach;
    return std::max<int64_t>(0, last + 1 - pushed());
}

size_t oscillator::readable(size_t more) const
{
    const double limit =
        (pushed() + static_cast<double>(more) - d_reach) / (1 + d_excess);
    auto count = static_cast<size_t>(std::max(0.0, limit + 2 - d_next));
    while (shortfall(count) > more)
        --count;
    return count;
}

void oscillator::push(std::span<const cfloat> samples)
{
    d_input.insert(d_input.end(), samples.begin(), samples.end());
    zero_bad_samples(d_input.data() + d_input.size() - samples.size(), samples.size());
}

void oscillator::resample(std::span<cfloat> out)
{
    for (size_t i = 0; i < out.size(); ++i) {
        const double when = instant(d_next + i);
        const auto whole = static_cast<int64_t>(when);
        const auto phase =
            static_cast<size_t>((when - whole) * (2 * interpolator_phases) + 1) / 2;
        volk_32fc_32f_dot_prod_32fc_u(&out[i], &d_input[whole + 1 - d_reach - d_first],
                                      &d_filters[phase * 2 * d_reach], 2 * d_reach);
    }
}

void oscillator::read(std::span<cfloat> out)
{
    if (d_reach > 0)
        resample(out);
    else
        std::copy_n(d_input.begin(), out.size(), out.begin());

    for (size_t done = 0; d_frequency != 0 && done < out.size();) {
        const size_t at = (d_next + done) % d_rotation.size();
        if (at == 0)
            fill_phasors(d_rotation, std::fmod(d_frequency * (d_next + done), 1.0),
                         d_frequency);
        const auto part =
            out.subspan(done, std::min(out.size() - done, d_rotation.size() - at));
        kernels::multiply(part.data(), &d_rotation[at], part);
        done += part.size();
    }

    d_next += out.size();
    const int64_t keep =
        std::min(pushed(), static_cast<int64_t>(instant(d_next)) - d_reach);
    d_input.erase(d_input.begin(), d_input.begin() + (keep - d_first));
    d_first = keep;
}

} // namespace gr::noncoherent
