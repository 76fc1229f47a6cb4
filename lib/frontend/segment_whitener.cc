// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/segment_whitener.h"
#include "frontend/bursts.h"
#include "frontend/interferer_traces.h"
#include "frontend/spectral_products.h"
#include "kernels/vectors.h"
#include "support/bad_samples.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <utility>

namespace gr::noncoherent {

namespace {

/// Taps from all antennas to one output, and the most and fewest from each. Three
/// interferers with indoor echoes on four antennas need 24 each.
constexpr size_t tap_budget = 96, most_lags = 32, fewest_lags = 4;

/// With side channels, a fit may have this many unknowns for each output.
constexpr size_t side_budget = 208;

/// A fit of k unknowns to n samples adds k / n to the noise.
constexpr size_t samples_per_unknown = 12;

/// Echoes that turn by half a cycle within the segment need this degree.
constexpr size_t highest_degree = 6;

/// Each burst costs work of its own in the fit. More than these are joined to their
/// neighbours.
constexpr size_t most_bursts = 64;

/// Side channels are kept if they lower the misfit by this much (0.2 dB).
constexpr double least_side_gain = 0.05;

/// Widens each run by `margin` at both ends, and joins those that come too close.
std::vector<sample_run>
widened(std::span<const sample_run> runs, size_t margin, size_t length)
{
    const size_t least_gap = runs.size() > most_bursts ? length / most_bursts : 0;
    std::vector<sample_run> result;
    for (const sample_run& run : runs) {
        const sample_run wide{run.first - std::min(run.first, margin),
                              std::min(length, run.end + margin)};
        if (!result.empty() && wide.first <= result.back().end + least_gap)
            result.back().end = wide.end;
        else
            result.push_back(wide);
    }
    return result;
}

} // namespace

size_t longest_order(size_t antennas)
{
    return std::clamp(tap_budget / antennas, fewest_lags, most_lags);
}

std::vector<const cfloat*> segment_whitener::channels(side_channels sides)
{
    const size_t antennas = d_input.size(), extra = sides.group() - 1;
    d_side_planes.resize(antennas * extra, d_length);
    for (size_t k = 0; k < sides.degree; ++k) {
        const std::vector<float> weights = legendre(k + 1, d_length);
        for (size_t n = 0; n < antennas; ++n)
            kernels::weigh(d_input[n], weights.data(),
                           {d_side_planes[n * extra + k], d_length});
    }
    std::vector<const cfloat*> planes;
    for (size_t n = 0; n < antennas; ++n) {
        if (sides.images)
            volk_32fc_conjugate_32fc(d_side_planes[n * extra + sides.degree], d_input[n],
                                     d_length);
        planes.push_back(d_input[n]);
        for (size_t k = 0; k < extra; ++k)
            planes.push_back(d_side_planes[n * extra + k]);
    }
    return planes;
}

/// Bursts are weighed up, and their errors with them.
bool segment_whitener::loading_hides_rounding() const
{
    bool hides = !d_loading.empty() && !met_bursts();
    for (size_t n = 0; hides && n < d_input.size(); ++n)
        hides = d_loading[n] * d_length > spectral_error * energy(d_input[n], d_length);
    return hides;
}

space_time_covariance segment_whitener::covariance(input_planes channels) const
{
    const size_t unknowns = std::min(side_budget, d_length / samples_per_unknown);
    const size_t order = std::min(longest_order(d_input.size()),
                                  std::max<size_t>(1, unknowns / channels.size()) - 1);
    const auto loud = widened(d_bursts, order, d_length);
    // A short burst is not given a weight that its few samples cannot bear.
    const double weight =
        std::max(1.0, 1.0 * d_length /
                          std::max(samples_in(loud), samples_per_unknown * unknowns / 2));

    space_time_covariance sums(channels.size(), order, loading_hides_rounding());
    size_t quiet = 0;
    for (const sample_run& run : loud) {
        sums.add(channels, {quiet, run.first});
        if (d_treatment != bursts::ignored)
            sums.add(channels, run, weight);
        quiet = run.end;
    }
    sums.add(channels, {quiet, d_length});
    return sums;
}

bool segment_whitener::fit(side_channels sides, double misfit_to_beat)
{
    if (sides.group() > 1 && d_input.size() * sides.group() * fewest_lags > side_budget)
        return false;
    const auto planes = channels(sides);
    whitening_filter filter(covariance(planes), d_input.size(), d_loading);
    if (filter.misfit() > misfit_to_beat)
        return false;
    d_sides = sides;
    d_filter = std::move(filter);
    d_filter.sort_outputs(d_band);
    // A fixed filter leaves moving echoes loud at times, which is no sign of bursts.
    const bool isolate =
        d_treatment == bursts::expected ||
        (d_treatment == bursts::nulled && met_bursts() && !followed_motion());
    d_interferers = isolate ? d_filter.isolate_interferers(d_band) : 0;
    d_filter.apply(planes, d_length, d_output);
    return true;
}

/// Fits again with more side channels, if the outputs call for that. Returns whether that
/// has gained.
bool segment_whitener::add_side_channels()
{
    const auto improved_by = [&](side_channels sides) {
        return fit(sides, d_filter.misfit() - least_side_gain);
    };
    interferer_traces traces(d_output.in(), d_length,
                             met_bursts() || d_treatment == bursts::expected);
    const auto [images, degree] = d_sides;
    return (!images && traces.show_images() && improved_by({true, degree})) ||
           (degree < highest_degree &&
            (traces.show_motion(degree + 1) || traces.show_motion(degree + 2)) &&
            improved_by({images, degree + 2}));
}

void segment_whitener::whiten_as_before(input_planes y, size_t length)
{
    d_input = y;
    d_length = length;
    d_filter.apply(channels(d_sides), length, d_output);
}

void segment_whitener::whiten(input_planes y,
                              size_t length,
                              bursts treatment,
                              frequency_band band,
                              std::span<const double> loading)
{
    d_input = y;
    d_length = length;
    d_treatment = treatment;
    d_band = band;
    d_loading = loading;
    d_bursts.clear();
    fit({}, HUGE_VAL);
    d_bursts = find_bursts(d_output.in(), length);
    if (met_bursts())
        fit({}, HUGE_VAL);
    if (y.size() < 2 || treatment == bursts::ignored)
        return;

    // Whichever of images and motion is the stronger hides the other.
    while (add_side_channels()) {
    }
}

} // namespace gr::noncoherent
