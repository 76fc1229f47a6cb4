// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/array_model.h"
#include "channel/interferers.h"
#include "support/require.h"

#include <gnuradio/noncoherent/coherent_bound.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <functional>
#include <numbers>
#include <numeric>
#include <vector>

namespace gr::noncoherent {
namespace {

using array_response = std::vector<cdouble>; ///< a gain for each antenna

/// The same paths, each fed from an input, with perfect radios and no noise to speak of.
channel_settings paths_alone(const channel_settings& channel)
{
    channel_settings bare{channel.num_antennas, 200, {}, channel.spacing};
    bare.gain_error_db = channel.gain_error_db;
    bare.phase_error = channel.phase_error;
    bare.seed = channel.seed;
    bare.unscaled = channel.unscaled;
    bare.skews = channel.skews;
    bare.sample_rate = channel.sample_rate;
    bare.frequency = channel.frequency;
    for (const emitter& source : channel.emitters) {
        require_choice("kind", source.kind, {"input", "link", "noise"});
        require_range("an emitter's antennas", source.antennas, 1, 1);
        emitter fed{"input", source.power_db, source.clusters, source.doppler};
        fed.doppler_hz = source.doppler_hz;
        fed.speed_kmh = source.speed_kmh;
        bare.emitters.push_back(fed);
    }
    return bare;
}

cdouble inner(const array_response& a, const array_response& b)
{
    return std::inner_product(a.begin(), a.end(), b.begin(), cdouble(), std::plus(),
                              [](cdouble x, cdouble y) { return std::conj(x) * y; });
}

/// h^H R^-1 h, where h is the first response and R the covariance of the other sources
/// and the noise. Each interferer in turn is whitened away, which keeps the precision
/// that inverting R would lose under one that is 80 dB stronger.
double best_sinr(std::vector<array_response> sources, double noise)
{
    for (; sources.size() > 1; sources.pop_back()) {
        const array_response& other = sources.back();
        const double power = inner(other, other).real();
        const double shrink = (1 - 1 / std::sqrt(1 + power / noise)) / power;
        for (size_t i = 0; i + 1 < sources.size() && power > 0; ++i) {
            const cdouble along = shrink * inner(other, sources[i]);
            for (size_t n = 0; n < other.size(); ++n)
                sources[i][n] -= along * other[n];
        }
    }
    return inner(sources[0], sources[0]).real() / noise;
}

/// The mutual information of QPSK in Gaussian noise. Each of its two bits has a
/// log-likelihood ratio of mean 2 sinr and variance 4 sinr, over which this integrates.
double qpsk_information(double sinr)
{
    constexpr int steps = 32;     // on each side of the mean
    constexpr double step = 0.25; // in standard deviations
    double doubt = 0;
    for (int i = -steps; i <= steps; ++i) {
        const double x = i * step;
        const double ratio = 2 * (sinr + std::sqrt(sinr) * x);
        doubt += std::exp(-x * x / 2) * std::log1p(std::exp(-ratio));
    }
    return 2 - 2 * doubt * step / (std::sqrt(two_pi) * std::numbers::ln2);
}

} // namespace

std::vector<double> coherent_bounds(const waveform& format,
                                    const std::vector<double>& times,
                                    const channel_settings& channel)
{
    const double noise = 1 / from_db(in_range("snr_db", channel.snr_db, -60, 200));
    const array_model paths(format.settings(), paths_alone(channel));
    std::vector<double> band = emitter_band({}, format.settings());
    for (double& carrier : band)
        carrier /= format.settings().fft_size;

    std::vector<double> bounds;
    bounds.reserve(times.size());
    for (const double time : times) {
        require_range("a time", time, 0, 1e15);
        std::vector<std::vector<array_response>> by_carrier(band.size());
        for (size_t source = 0; source < paths.inputs(); ++source) {
            const std::vector<cdouble> gains = paths.response(source, time, band);
            for (size_t k = 0; k < band.size(); ++k) {
                const auto first = gains.begin() + k * channel.num_antennas;
                by_carrier[k].emplace_back(first, first + channel.num_antennas);
            }
        }
        double sum = 0;
        for (const auto& sources : by_carrier)
            sum += qpsk_information(best_sinr(sources, noise));
        bounds.push_back(sum / band.size());
    }
    return bounds;
}

double coherent_bound(const waveform& format, const channel_settings& channel)
{
    return coherent_bounds(format, {0}, channel)[0];
}

} // namespace gr::noncoherent
