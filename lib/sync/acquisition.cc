// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/acquisition.h"
#include "frontend/tones.h"
#include "kernels/vectors.h"
#include "support/bad_samples.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// Holds magnitudes to twice their mean, so that a few carriers cannot outvote the rest.
/// Returns that limit, which becomes their unit.
float limit_magnitudes(std::span<cfloat> terms, size_t live_terms)
{
    float sum = 0;
    for (const cfloat term : terms)
        sum += std::sqrt(std::norm(term));
    const float cap = 2 * sum / live_terms + 1e-18f;
    for (cfloat& term : terms)
        term /= std::max(cap, std::sqrt(std::norm(term)));
    return cap;
}

} // namespace

acquisition::acquisition(const waveform_settings& s, double false_alarms, int max_offset)
    : d_size(s.fft_size),
      d_prefix(s.cyclic_prefix),
      d_carriers(s.carriers),
      d_max_offset(max_offset),
      d_spread(least_delay_spread(s)),
      d_roots(s),
      d_threshold(std::log((2 * max_offset + 1) / false_alarms)),
      d_transform(d_size, fourier::forward),
      d_correlator(s, s.carriers / 2 + max_offset),
      d_root_ratio(s.carriers + 1),
      d_terms(d_size),
      d_rotation(d_size),
      d_power(d_size)
{
    for (int k = -d_carriers / 2; k <= d_carriers / 2; ++k)
        if (k != 0)
            d_root_ratio[k + d_carriers / 2] =
                zadoff_chu(d_roots.second - d_roots.first, k, d_roots.length);
}

/// Of consecutive FFT windows, the pair whose correlations agree best holds the first
/// root's two periods. If that is an outermost pair, the frame lies beyond reach. Returns
/// that pair, and then its neighbours.
std::vector<acquisition::coarse_timing> acquisition::find_periods(int reach)
{
    const int windows = 2 * reach + 4;
    std::vector<cfloat> agreements;
    for (int window = 0; window < windows; ++window) {
        std::swap(d_first, d_second);
        d_second.resize(d_white.planes(), d_size);
        for (size_t n = 0; n < d_white.planes(); ++n)
            std::copy_n(d_transform.run(d_white[n] + window * d_size), d_size,
                        d_second[n]);
        d_correlator.correlate(d_second.in(), d_second.out());
        if (window == 0)
            continue;
        std::fill(d_terms.begin(), d_terms.end(), 0);
        for (size_t n = 0; n < d_white.planes(); ++n)
            kernels::add_products(d_first[n], d_second[n], d_terms);
        agreements.push_back(
            peak_window<cfloat>(d_terms, std::max(d_spread, d_prefix * 3 / 4)).sum);
    }
    const int best =
        std::ranges::max_element(agreements, {}, [](cfloat a) { return std::norm(a); }) -
        agreements.begin();

    if (best == 0 || best == windows - 2)
        return {};

    std::vector<coarse_timing> timings;
    for (const int pair : {best, best - 1, best + 1})
        if (pair > 0 && pair < windows - 2) {
            const bool agrees =
                2 * std::abs(agreements[pair]) > std::abs(agreements[best]);
            timings.push_back({static_cast<size_t>(pair * d_size),
                               std::arg(agreements[agrees ? pair : best]) / two_pi});
        }
    return timings;
}

/// The spectra of two periods added up, with the fractional carrier offset taken out.
void acquisition::fold(size_t window,
                       double fraction,
                       double phase,
                       plane_buffer& spectra)
{
    fill_phasors(d_rotation, -phase, -fraction / d_size);
    const std::span<cfloat> sum(d_transform.input(), d_size);
    for (size_t n = 0; n < d_white.planes(); ++n) {
        std::copy_n(d_white[n] + window, d_size, sum.data());
        kernels::add_scaled(d_white[n] + window + d_size, phasor(-fraction), sum);
        kernels::multiply(sum.data(), d_rotation.data(), sum);
        std::copy_n(d_transform.run(), d_size, spectra[n]);
    }
}

/// Leaves in d_terms, for each bin, the second root's spectrum times the conjugate of the
/// first's with its noise smoothed away. A shifted root is the same root delayed, so one
/// smoothing serves every whole carrier offset.
delay_profile acquisition::match_roots()
{
    d_correlator.correlate(d_first.in(), d_first.out());
    std::fill(d_power.begin(), d_power.end(), 0);
    for (const cfloat* taps : d_first.in())
        kernels::add_power(taps, d_power);
    delay_profile profile(d_power, d_prefix, d_spread);

    std::fill(d_terms.begin(), d_terms.end(), 0);
    for (size_t n = 0; n < d_first.planes(); ++n) {
        kernels::weigh(d_first[n], profile.weights().data(),
                       {d_transform.input(), d_terms.size()});
        kernels::add_products(d_transform.run(), d_second[n], d_terms);
    }
    kernels::multiply(d_terms.data(), d_correlator.reference().data(), d_terms);
    kernels::weigh(d_terms.data(), d_correlator.limiter(d_second.in()).data(), d_terms);
    return profile;
}

/// Positions in the result are within d_white. `strength` is the size of the match, which
/// unlike the statistic has no limit.
std::optional<detection> acquisition::match(const coarse_timing& coarse, double& strength)
{
    const int root_samples = 2 * (d_size + d_prefix);
    const double periods =
        static_cast<double>(root_samples) / d_size; // from root to root
    fold(coarse.window, coarse.fraction, 0, d_first);
    fold(coarse.window + root_samples, coarse.fraction, coarse.fraction * periods,
         d_second);
    const delay_profile profile = match_roots();
    const float unit = limit_magnitudes(d_terms, d_carriers);

    std::vector<cfloat> terms; // in order of frequency
    for (int k = -d_carriers / 2 - d_max_offset; k <= d_carriers / 2 + d_max_offset; ++k)
        terms.push_back(d_terms[bin_of(k, d_size)]);
    int whole = 0;
    cfloat best = 0;
    for (int offset = -d_max_offset; offset <= d_max_offset; ++offset) {
        cfloat sum;
        volk_32fc_x2_conjugate_dot_prod_32fc(&sum, &terms[offset + d_max_offset],
                                             d_root_ratio.data(), d_root_ratio.size());
        if (std::norm(sum) > std::norm(best)) {
            best = sum;
            whole = offset;
        }
    }
    strength = unit * std::abs(best);
    const double statistic =
        std::norm(best) /
        (energy(&terms[whole + d_max_offset], d_root_ratio.size()) + 1e-30);
    if (!(statistic > d_threshold))
        return std::nullopt;

    // The whole offset moved the first root's peak, and the match's phase refines the
    // rest.
    const double delay =
        std::remainder(profile.centre() + static_cast<double>(d_roots.first) * whole *
                                              d_size / d_roots.length,
                       d_size);
    const double residual =
        std::arg(best * phasor(-whole * periods)) / (two_pi * periods);
    const double start = static_cast<double>(coarse.window) - d_prefix + delay;
    return detection{
        start, std::llround(start + d_prefix + profile.guard_start() - profile.centre()),
        whole + coarse.fraction + residual, statistic, false};
}

std::optional<detection>
acquisition::measure(const stream_view& view, int64_t guess, int reach)
{
    const int64_t origin = guess + d_prefix - (reach + 1) * d_size;
    const size_t length = (2 * reach + 3) * d_size + 2 * (d_size + d_prefix);
    view.copy(origin, length, d_samples);
    const bool tones = cancel_tones(d_samples.out(), length, d_size) > 0;
    if (d_whitener.whiten(d_samples.in(), length, d_white) == 0)
        return std::nullopt;

    // A pair that is a period out agrees best if the first period is lost, as it is when
    // a transmitter turns on slowly, or by chance in a weak frame. Half of the second
    // root then lets it pass, but the right pair matches that root more strongly.
    std::optional<detection> best;
    double strongest = 0, strength = 0;
    for (const coarse_timing& coarse : find_periods(reach)) {
        auto found = match(coarse, strength);
        if (found && best && strength > strongest) // its fraction may have been borrowed
            found = match({coarse.window, std::remainder(found->carrier_offset, 1)},
                          strength);
        if (found && strength > strongest) {
            strongest = strength;
            best = {found->start + origin, found->first_window + origin,
                    found->carrier_offset, found->statistic, tones};
        }
        if (!best)
            break;
    }
    return best;
}

std::optional<detection>
acquisition::acquire(const stream_view& view, int64_t guess, int reach)
{
    const auto found = measure(view, guess, reach);
    if (!found)
        return std::nullopt;

    // Windows that missed the periods by more than the prefix measure poorly, and may
    // even be a period out. Aligned ones settle it.
    const int64_t start = std::llround(found->start);
    if (std::abs(std::remainder(static_cast<double>(start - guess), d_size)) <=
        d_prefix / 2.0)
        return found;
    return measure(view, start, 1);
}

} // namespace gr::noncoherent
