// SPDX-License-Identifier: GPL-3.0-or-later
#include "cell/precorrector.h"
#include "channel/interpolator.h"
#include "kernels/matrix.h"
#include "kernels/vectors.h"
#include "ofdm/modulator.h"
#include "support/fourier.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Samples that share one delay. At 50 ppm it is then within 0.002 samples of the truth.
constexpr int64_t samples_per_delay = 64;

} // namespace

std::vector<cfloat> precorrector::render(std::span<const cfloat> frame,
                                         const frame_placement& place,
                                         int64_t first,
                                         int64_t end)
{
    constexpr int64_t padding = samples_per_delay + 2 * interpolator_reach;
    std::vector<cfloat> padded(frame.size() + 2 * padding);
    std::ranges::copy(frame, padded.begin() + padding);

    std::vector<cfloat> out(std::max<int64_t>(0, end - first));
    std::array<const cfloat*, 2 * interpolator_reach> delayed;
    for (int64_t at = first; at < end; at += samples_per_delay) {
        const size_t count = std::min(samples_per_delay, end - at);
        const double middle = (count - 1) / 2.0;
        const double source = (at + middle - place.start) / place.stretch - middle;
        const double whole = std::floor(source),
                     oldest = padding + whole + 1 - interpolator_reach;
        if (oldest < 0 || oldest + delayed.size() + count > padded.size())
            continue;
        std::iota(delayed.begin(), delayed.end(), &padded[static_cast<size_t>(oldest)]);
        const int phase = std::min<int>(interpolator_phases - 1,
                                        (source - whole) * interpolator_phases);
        cfloat* to = &out[at - first];
        kernels::project(delayed, interpolator_taps(phase), {0, count}, {&to, 1});
    }

    d_phase = std::remainder(d_phase + (first - d_position) * place.frequency, 1);
    std::vector<cfloat> carrier(out.size());
    fill_phasors(carrier, d_phase, place.frequency, place.amplitude);
    kernels::multiply(out.data(), carrier.data(), out);
    std::ranges::transform(out, out.begin(), within_full_scale); // new peaks appear
    d_phase += out.size() * place.frequency;
    d_position = end;
    return out;
}

} // namespace gr::noncoherent
