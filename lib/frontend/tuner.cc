// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tuner.h"

#include "kernels/vectors.h"
#include "support/require.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

namespace gr::noncoherent {

namespace {

/// More than the range of a 14-bit converter, so no neighbour that it can hold is left.
constexpr double tuner_stopband_db = 95;

/// Filters for each sample of the lower rate. Interpolating linearly between them leaves
/// images near (0.5 / 256)^2, which is below the stopband.
constexpr double tuner_phases = 256;

/// The mixer's phase is computed afresh at every multiple of this many inputs.
constexpr size_t mixer_period = 1024;

/// By its power series, which is many times quicker than std::cyl_bessel_i().
double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; ++k) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

} // namespace

tuner::tuner(size_t antennas,
             double sample_rate,
             double signal_rate,
             double signal_offset,
             double bandwidth)
    : d_ratio(signal_rate == 0 ? 1 : sample_rate / signal_rate),
      d_turns(-signal_offset / sample_rate),
      d_mixer(mixer_period),
      d_held(antennas)
{
    require_range("sample_rate", sample_rate, 1e-6, 1e12);
    if (signal_rate != 0)
        require_range("signal_rate", signal_rate, sample_rate / max_ratio,
                      sample_rate * max_ratio);
    require_range("signal_offset", signal_offset, -sample_rate / 2, sample_rate / 2);
    design_filter(in_range("bandwidth", bandwidth, 0.5, 1));
    for (size_t n = 0; n < mixer_period; ++n)
        d_mixer_steps.push_back(phasor(d_turns * n));
    seek(0);
}

/// A sinc under a Kaiser window, whose length and shape follow Kaiser's formulas.
void tuner::design_filter(double bandwidth)
{
    const double stretch = std::max(1.0, d_ratio); // inputs in a sample of the lower rate
    const double pass = bandwidth / 2, stop = std::max(0.5, pass + 0.05);
    const double span = (tuner_stopband_db - 8) / (2.285 * two_pi * (stop - pass));
    const double beta = 0.1102 * (tuner_stopband_db - 8.7);
    const double width = std::min(1.0, (pass + stop) / stretch); // of the input's rate

    // Whole SIMD vectors keep each filter aligned, which VOLK 2.5's dot product needs of
    // its taps even in its unaligned form.
    d_length = 16 * static_cast<size_t>(std::ceil(span * stretch / 16));
    d_phases = static_cast<size_t>(std::ceil(tuner_phases / stretch));
    d_taps.resize(d_length);
    const double half = d_length / 2.0, peak = bessel_i0(beta);
    for (size_t phase = 0; phase <= d_phases; ++phase)
        for (size_t k = 0; k < d_length; ++k) {
            const double t = k + 1 - half - static_cast<double>(phase) / d_phases;
            const double x = std::numbers::pi * width * t;
            const double window =
                bessel_i0(beta * std::sqrt(std::max(0.0, 1 - t * t / (half * half))));
            d_bank.push_back(width * (x == 0 ? 1 : std::sin(x) / x) * window / peak);
        }
}

int64_t tuner::first_input(uint64_t output) const
{
    return static_cast<int64_t>(output * d_ratio) + 1 -
           static_cast<int64_t>(d_length / 2);
}

uint64_t tuner::output_at(uint64_t input) const
{
    return static_cast<uint64_t>(std::ceil(input / d_ratio));
}

void tuner::seek(uint64_t output)
{
    d_next = output;
    d_begin = first_input(output);
    for (auto& held : d_held)
        held.assign(std::max<int64_t>(0, -d_begin), 0);
}

uint64_t tuner::inputs_needed(size_t outputs) const
{
    const uint64_t end = first_input(d_next + outputs - 1) + d_length;
    return end - std::min(end, input_position());
}

void tuner::push(input_planes samples, size_t count)
{
    const int64_t spent = std::min<int64_t>(first_input(d_next) - d_begin, //
                                            std::ssize(d_held[0]));
    if (2 * spent >= std::ssize(d_held[0])) {
        for (auto& held : d_held)
            held.erase(held.begin(), held.begin() + spent);
        d_begin += spent;
    }
    for (size_t done = 0; done < count;) {
        const uint64_t position = input_position();
        const size_t within = position % mixer_period;
        const size_t length = std::min(count - done, mixer_period - within);
        std::fill_n(d_mixer.begin(), length,
                    phasor(std::fmod(d_turns * (position - within), 1.0)));
        kernels::multiply(d_mixer.data(), &d_mixer_steps[within],
                          {d_mixer.data(), length});
        for (size_t n = 0; n < d_held.size(); ++n) {
            d_held[n].resize(d_held[n].size() + length);
            kernels::multiply(samples[n] + done, d_mixer.data(),
                              std::span(d_held[n]).last(length));
        }
        done += length;
    }
}

size_t tuner::pull(output_planes out, size_t count)
{
    size_t done = 0;
    for (; done < count && inputs_needed(1) == 0; ++done, ++d_next) {
        const double position = d_next * d_ratio;
        const double phase = (position - std::floor(position)) * d_phases;
        const size_t row = std::min(static_cast<size_t>(phase), d_phases - 1);
        const float* taps = &d_bank[row * d_length];
        if (const auto between = static_cast<float>(phase - row); between > 0) {
            for (size_t k = 0; k < d_length; ++k)
                d_taps[k] = taps[k] + between * (taps[k + d_length] - taps[k]);
            taps = d_taps.data();
        }
        // Always the unaligned kernel: the aligned one may add in another order.
        for (size_t n = 0; n < d_held.size(); ++n)
            volk_32fc_32f_dot_prod_32fc_u(
                out[n] + done, &d_held[n][first_input(d_next) - d_begin], taps, d_length);
    }
    return done;
}

} // namespace gr::noncoherent
