// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/moving_beams.h"

#include "frontend/levels.h"
#include "kernels/lanes.h"
#include "kernels/matrix.h"
#include "kernels/vectors.h"
#include "spatial/filter.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>
#include <utility>

namespace gr::noncoherent {
namespace {

/// Holds 20 known symbols of the default waveform. Over it, a channel with a Doppler of
/// 2% of the subcarrier spacing and echoes of 1.5% of a symbol stays within 0.6 radian.
constexpr neighbourhood known_neighbourhood{4, 3.5};

/// With every symbol to go by, two thirds of that each way decoded the most frames on
/// 3GPP's channels. A half or three quarters decoded 1% fewer.
constexpr neighbourhood soft_neighbourhood{2.6, 2.3};

/// At a quarter of the sample rate, the same street fades four times as fast from symbol
/// to symbol, and a quarter as fast across the band. So the neighbourhoods are also tried
/// stretched by these factors in time, and as much less in frequency. Their SNRs scatter
/// by 5%.
constexpr std::array other_aspects{0.4, 2.5};
constexpr double least_aspect_gain = 1.05;

/// The weakest eigenvalues of N inputs in L samples come out too small, by a share that
/// grows with N / L. So Q is loaded with the noise times N / weight, and this. Without
/// that, 8 antennas need 0.7 dB more; from 2 to 10 it makes little difference.
constexpr double noise_loading = 6;

/// Until the noise has been met, the loading is this share of the signal.
constexpr double first_loading = 0.05;

} // namespace

moving_beams::moving_beams(const frame_layout& layout)
    : d_grid{layout.symbols(), layout.carriers()}, d_known(layout.pilots())
{
    const auto data = layout.data_positions();
    for (size_t i = 0; i < data.size(); i += layout.tile_size())
        d_known[data[i]] = layout.background()[data[i]];
}

/// Each place is left out of its own estimate, so that how well the estimate fits there
/// is a fair measure of it. A soft symbol counts as a whole one, since the mean of
/// conj(soft symbol) sample is the channel however doubtful the symbol is.
void moving_beams::estimate_channel(const neighbourhood& near)
{
    const size_t size = d_grid.size();
    d_weights = d_observed;
    sum_neighbours(d_weights.data(), 1, d_grid, near, d_scratch);
    for (size_t i = 0; i < size; ++i)
        d_weights[i] = 1 / (d_weights[i] - d_observed[i] + 1e-3f);
    const size_t inputs = d_frame.planes();
    for (size_t n = 0; n < inputs; ++n) {
        const std::span seen(d_work[n], size), channel(d_work[inputs + n], size);
        std::ranges::fill(seen, 0);
        kernels::add_products(d_symbols.data(), d_frame[n], seen);
        std::ranges::copy(seen, channel.begin());
        sum_neighbours(reinterpret_cast<float*>(channel.data()), 2, d_grid, near,
                       d_scratch);
        kernels::add_scaled(seen.data(), -1, channel);
        kernels::weigh(channel.data(), d_weights.data(), channel);
    }

    // The estimates have errors in every direction, and the channel lies in only some.
    // The matrix that best turns them into what was seen is a Wiener filter over the
    // inputs.
    const input_planes channels = d_work.in().last(inputs);
    matrix cross(inputs, inputs);
    kernels::correlate(d_work.in().first(inputs), channels, {0, size}, cross.entries);
    cross.scale(size / std::reduce(d_observed.begin(), d_observed.end(), 0.0));
    const matrix white = whitener(sum_of_products(channels, {0, size}));
    apply(cross * adjoint(white) * white, channels, {0, size},
          d_work.out().first(inputs));
}

/// Leaves h^H Q^-1 z in d_metrics. With the residual e = z - h x, that is h^H Q^-1 e plus
/// the gain times x. What e holds of the signal lies along h, and does not turn the beam.
void moving_beams::combine(const neighbourhood& near)
{
    const size_t inputs = d_frame.planes(), size = d_grid.size();
    for (size_t n = 0; n < inputs; ++n) {
        const std::span residual(d_work[inputs + n], size);
        kernels::multiply(d_work[n], d_symbols.data(), residual);
        kernels::add_scaled(d_frame[n], -1, residual); // its negative, that is
    }
    std::ranges::fill(d_metrics, 0);
    d_gains.assign(size, 0);
    const double power = total_power(d_work.in().first(inputs), size);
    const float loading = d_noise > 0
                              ? noise_loading * d_noise * inputs / near.weight(d_grid)
                              : first_loading * power;
    d_covariance.sweep(
        d_work.in().last(inputs), d_grid, near,
        [&](kernels::matrix_rows covariances, const region& where) {
            kernels::whiten_locally(covariances, inputs, loading, where, d_work.out());
            for (size_t n = 0, at = where.offset; n < inputs; ++n) {
                kernels::add_power(d_work[n] + at, {&d_gains[at], where.size()});
                kernels::add_products(d_work[n] + at, d_work[inputs + n] + at,
                                      {&d_metrics[at], where.size()});
            }
        });
    for (size_t i = 0; i < size; ++i)
        d_metrics[i] = d_gains[i] * d_symbols[i] - d_metrics[i];
    d_noise = std::max(
        1e-3 * power,
        power * size / (std::reduce(d_gains.begin(), d_gains.end(), 0.0) + 1e-30) -
            loading);
}

/// Scales the metrics by how far the beams' outputs come true on the observed symbols,
/// and returns the mean SNR.
double moving_beams::calibrate(const neighbourhood& near)
{
    const size_t size = d_grid.size();
    const auto match = [&](size_t i) {
        return d_symbols[i].real() * d_metrics[i].real() +
               d_symbols[i].imag() * d_metrics[i].imag();
    };
    double matched = 0, promised = 1e-30;
    for (size_t i = 0; i < size; ++i) {
        matched += match(i);
        promised += d_observed[i] * d_gains[i];
    }
    const float trust = std::clamp(matched / promised, 0.0, 1.0);
    d_errors.resize(2 * size);
    for (size_t i = 0; i < size; ++i) {
        const float gain = trust * d_gains[i];
        d_errors[2 * i] =
            d_observed[i] * (std::norm(d_metrics[i]) - 2 * gain * match(i) + gain * gain);
        d_errors[2 * i + 1] = d_observed[i] * gain;
    }
    sum_neighbours(d_errors.data(), 2, d_grid, near, d_scratch);

    double snr = 0;
    for (size_t i = 0; i < size; ++i) {
        const float gain = d_errors[2 * i + 1];
        const float scale = gain / (std::max(d_errors[2 * i], 0.01f * gain) + 1e-20f);
        d_metrics[i] *= 2 * scale;
        snr += trust * d_gains[i] * scale;
    }
    return snr / size;
}

double moving_beams::estimate(const neighbourhood& round)
{
    const neighbourhood near{round.rows * d_aspect, round.columns / d_aspect};
    [[maybe_unused]] const kernels::flush_denormals scope;
    estimate_channel(near);
    combine(near);
    return calibrate(near);
}

double moving_beams::acquire(input_planes frame)
{
    const size_t size = d_grid.size();
    d_frame.resize(frame.size(), size);
    for (size_t n = 0; n < frame.size(); ++n) {
        std::copy_n(frame[n], size, d_frame[n]);
        zero_bad_samples(d_frame[n], size);
    }
    d_work.resize(2 * frame.size(), size);
    d_metrics.resize(size);
    d_symbols = d_known;
    d_observed.resize(size);
    std::ranges::transform(d_known, d_observed.begin(),
                           [](cfloat x) { return x == 0.0f ? 0.0f : 1.0f; });
    const auto try_aspect = [&](double aspect) {
        d_aspect = aspect;
        d_noise = 0;
        return estimate(known_neighbourhood);
    };
    const double usual = try_aspect(1), noise = d_noise;
    std::vector<cfloat> metrics = d_metrics;
    for (const double aspect : other_aspects)
        if (const double snr = try_aspect(aspect); snr > least_aspect_gain * usual)
            return snr;
    d_aspect = 1;
    d_noise = noise;
    d_metrics = std::move(metrics);
    return usual;
}

void moving_beams::refine(const tile_demodulator& demodulator)
{
    demodulator.soft_symbols(d_symbols.data());
    std::ranges::fill(d_observed, 1);
    estimate(soft_neighbourhood);
}

} // namespace gr::noncoherent
