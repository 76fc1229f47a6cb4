// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/predictor.h"

#include "frontend/spectral_products.h"
#include "kernels/matrix.h"
#include "support/bad_samples.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <complex>
#include <functional>
#include <numeric>
#include <utility>

namespace gr::noncoherent {
namespace {

/// Taps from all antennas to one output, and the most and fewest from each. Three
/// interferers with indoor echoes on four antennas need 24 each.
constexpr size_t tap_budget = 96, most_lags = 32, fewest_lags = 4;

/// A fit of k unknowns to n samples adds k / n to the noise: here at most 0.35 dB.
constexpr size_t samples_per_unknown = 12;

/// With this many, the longest filter adds 0.04 dB. A longer segment is learnt from its
/// two ends.
constexpr size_t ample_samples = 10000;

/// Images are looked for within this many samples of the interferer itself, which covers
/// the echoes of a room, in 32 pieces of 128 samples. Chance then explains 0.3% of the
/// clean outputs.
constexpr size_t image_reach = 6, image_pieces = 32, image_piece = 128;

/// They are worth a second fit if they make up this share of those outputs (0.15 dB).
constexpr double least_image = 0.035;

whitening_filter fit_filter(input_planes channels,
                            size_t antennas,
                            size_t length,
                            std::span<const double> loading,
                            std::span<const sample_run> runs)
{
    bool rough = !loading.empty(); // if the loading hides the rounding
    for (size_t n = 0, group = channels.size() / antennas; rough && n < antennas; ++n)
        rough =
            loading[n] * length > spectral_error * energy(channels[n * group], length);
    const size_t affordable = length / samples_per_unknown / channels.size();
    space_time_covariance sums(
        channels.size(),
        std::min(longest_order(antennas), std::max<size_t>(1, affordable) - 1), rough);
    for (const sample_run& run : runs)
        sums.add(channels, run);
    return {sums, antennas, loading};
}

} // namespace

size_t longest_order(size_t antennas)
{
    return std::clamp(tap_budget / antennas, fewest_lags, most_lags);
}

size_t probe_order(size_t antennas, size_t samples)
{
    // Solving for more unknowns than these would show in the receiver's speed. Each needs
    // about eight samples.
    const size_t unknowns = std::min<size_t>({32, 12 * antennas, samples / 8});
    return std::max<size_t>(1, unknowns / antennas) - 1;
}

/// The outputs are white and sorted, so the last is the strongest interferer's waveform.
/// Its image is its conjugate, which is sought in the cleaner half of the outputs.
bool predictor::outputs_show_images() const
{
    constexpr size_t lags = 2 * image_reach + 1, span = image_piece + lags - 1;
    const input_planes clean = d_output.in().first(d_output.planes() / 2);
    if (clean.empty() || d_output.length() < span)
        return false;
    const size_t pieces = std::min(image_pieces, d_output.length() / span);
    std::vector<cfloat> image(span);
    std::vector<const cfloat*> copies(lags);
    std::iota(copies.begin(), copies.end(), image.data());
    std::vector<cdouble> sums(clean.size() * lags), totals(sums.size());
    double of_clean = 0, of_image = 0;
    for (size_t piece = 0; piece < pieces; ++piece) {
        const size_t first = piece * (d_output.length() / pieces);
        volk_32fc_conjugate_32fc(image.data(), d_output.in().back() + first, span);
        const auto planes = advanced(clean, first + image_reach);
        kernels::correlate(planes, copies, {0, image_piece}, sums);
        std::ranges::transform(sums, totals, totals.begin(), std::plus());
        of_image += energy(copies[image_reach], image_piece);
        for (const cfloat* plane : planes)
            of_clean += energy(plane, image_piece);
    }
    double explained = 0;
    for (const cdouble total : totals)
        explained += std::norm(total);
    const double chance = 1.0 * lags / (pieces * image_piece);
    return explained > (least_image + chance) * of_clean * of_image;
}

void predictor::whiten(input_planes y,
                       size_t length,
                       frequency_band band,
                       std::span<const double> loading,
                       std::span<const sample_run> runs)
{
    const size_t half = std::min(length, ample_samples) / 2;
    const std::array<sample_run, 2> ends{{{0, half}, {length - half, length}}};
    if (runs.empty())
        runs = ends;
    const auto use = [&](whitening_filter filter, input_planes channels) {
        d_filter = std::move(filter);
        d_filter.sort_outputs(band);
        d_filter.apply(channels, length, d_output);
        d_images = channels.size() > y.size();
    };
    use(fit_filter(y, y.size(), length, loading, runs), y);
    if (!outputs_show_images())
        return;

    d_conjugates.resize(y.size(), length);
    std::vector<const cfloat*> channels;
    for (size_t n = 0; n < y.size(); ++n) {
        volk_32fc_conjugate_32fc(d_conjugates[n], y[n], length);
        channels.insert(channels.end(), {y[n], d_conjugates[n]});
    }
    whitening_filter wider = fit_filter(channels, y.size(), length, loading, runs);
    if (wider.misfit() < d_filter.misfit() - least_image)
        use(std::move(wider), channels);
}

} // namespace gr::noncoherent
