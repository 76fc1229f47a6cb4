// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/oscillator.h"
#include "channel/interpolator.h"
#include "kernels/matrix.h"
#include "support/bad_samples.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace gr::noncoherent {

oscillator::oscillator(const transmit_chain& chain,
                       mixer carrier,
                       double clock_ppm,
                       size_t lookahead)
    : d_chain(chain),
      d_carrier(std::move(carrier)),
      d_lookahead(lookahead),
      d_excess(1e-6 * in_range("clock_ppm", clock_ppm, -1000, 1000)),
      d_reach(clock_ppm == 0 ? 0 : interpolator_reach),
      d_input(d_reach),
      d_first(-d_reach)
{
}

size_t oscillator::shortfall(size_t count) const
{
    if (count == 0)
        return 0;
    const int64_t last = input_before(d_next + extra() + count - 1) + d_reach;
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
    const auto added = std::span(d_input).last(samples.size());
    zero_bad_samples(added.data(), added.size());
    d_chain.apply(added);
}

/// The interpolator's phase holds for many outputs, and each such run is one plain
/// filter.
void oscillator::resample(std::span<cfloat> out)
{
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
        kernels::project(delayed, interpolator_taps(phase), {0, end - first}, {&to, 1});
    }
}

void oscillator::read(std::span<cfloat> out)
{
    if (d_reach > 0)
        resample(out);
    else
        std::copy_n(d_input.begin(), out.size(), out.begin());
    d_carrier.apply(out);

    d_next += out.size();
    const int64_t keep = std::min(pushed(), input_before(d_next) - d_reach);
    d_input.erase(d_input.begin(), d_input.begin() + (keep - d_first));
    d_first = keep;
}

} // namespace gr::noncoherent
