// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/oscillator.h"
#include "kernels/matrix.h"
#include "kernels/vectors.h"
#include "ofdm/fourier.h"
#include "support/bad_samples.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::noncoherent {

namespace {

// A Kaiser-windowed sinc. Errors stay 60 dB down over the middle 84% of the band, where
// GNU Radio's 8-tap interpolator is good for only the middle half.
constexpr int interpolator_reach = 16;
constexpr int interpolator_phases = 1024;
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

oscillator::oscillator(double frequency, double clock_ppm)
    : d_frequency(frequency),
      d_excess(1e-6 * in_range("clock_ppm", clock_ppm, -1000, 1000)),
      d_reach(clock_ppm == 0 ? 0 : interpolator_reach),
      d_input(d_reach),
      d_first(-d_reach),
      d_rotation(1024)
{
}

size_t oscillator::shortfall(size_t count) const
{
    if (count == 0)
        return 0;
    const int64_t last = input_before(d_next + count - 1) + d_reach;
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

/// The interpolator's phase holds for many outputs, and each such run is one plain
/// filter.
void oscillator::resample(std::span<cfloat> out)
{
    static const std::vector<cfloat> filters = interpolators();
    // How far output i lies from input i, in phases.
    const auto shift = [&](size_t i) {
        return static_cast<int64_t>(
            std::floor((d_next + i) * d_excess * interpolator_phases));
    };
    std::array<const cfloat*, 2 * interpolator_reach> delayed;
    for (size_t first = 0, end = 0; first < out.size(); first = end) {
        const int64_t here = shift(first), phase = here & (interpolator_phases - 1);
        constexpr size_t stride = 8; // the shift is monotonic
        while (end + stride < out.size() && shift(end + stride) == here)
            end += stride;
        while (end < out.size() && shift(end) == here)
            ++end;
        const int64_t whole = d_next + first + (here - phase) / interpolator_phases;
        std::iota(delayed.begin(), delayed.end(),
                  &d_input[whole + 1 - d_reach - d_first]);
        cfloat* to = &out[first];
        kernels::project(delayed, {&filters[phase * delayed.size()], delayed.size()},
                         {0, end - first}, {&to, 1});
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
    const int64_t keep = std::min(pushed(), input_before(d_next) - d_reach);
    d_input.erase(d_input.begin(), d_input.begin() + (keep - d_first));
    d_first = keep;
}

} // namespace gr::noncoherent
