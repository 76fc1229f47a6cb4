// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"
#include "channel/interferers.h"
#include "channel/interpolator.h"
#include "channel/units.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <set>
#include <utility>

namespace gr::noncoherent {

namespace {

/// Enough for the sum of a cluster's rays to fade as a Gaussian does.
constexpr size_t rays_per_cluster = 64;

/// A channel that starts still is scaled for the place where it stands. That scale fades
/// out over so many wavelengths, in which Clarke's correlation falls only to 0.9.
constexpr double still_reach = 0.1;

void require_cluster(const cluster& c)
{
    require_range("angle", c.angle, -180, 180);
    require_range("angle_spread", c.angle_spread, 0, 360);
    require_range("delay_spread", c.delay_spread, 0, 1e6);
    require_range("max_delay", c.max_delay, 0, 4096);
    require_range("delay", c.delay, 0, 1e6);
    require_range("a cluster's power_db", c.power_db, -100, 100);
    require_range("fine_delay", c.fine_delay, 0, 1);
    require_range("direct_share", c.direct_share, 0, 1);
    require_range("direct_doppler", c.direct_doppler, -1, 1);
}

/// The taps at which a cluster has rays. With rays between samples, all count as one.
size_t profile_length(const cluster& c)
{
    return c.delay_spread > 0 && !c.between_samples ? c.max_delay + 1 : 1;
}

size_t rays_per_tap(const cluster& c)
{
    return std::max<size_t>(6, rays_per_cluster / profile_length(c));
}

/// A cluster's share of power at each delay from its first.
std::vector<double> exponential_profile(const cluster& c)
{
    std::vector<double> profile(profile_length(c), 1.0);
    double sum = 1;
    for (size_t d = 1; d < profile.size(); ++d)
        sum += profile[d] = std::exp(-static_cast<double>(d) / c.delay_spread);
    for (double& share : profile)
        share *= from_db(c.power_db) / sum;
    return profile;
}

/// A delay drawn from the exponential profile, cut off at max_delay.
double draw_echo_delay(const cluster& c, generator& random)
{
    if (c.delay_spread == 0)
        return 0;
    return -c.delay_spread *
           std::log1p(random.uniform() * std::expm1(-c.max_delay / c.delay_spread));
}

} // namespace

multipath::multipath(const emitter& source,
                     const waveform_settings& format,
                     const channel_settings& settings,
                     generator random)
    : d_antennas(settings.num_antennas),
      d_spacing(settings.spacing),
      d_unscaled(settings.unscaled)
{
    require_range("the number of clusters", source.clusters.size(), 1, 64);
    std::for_each(source.clusters.begin(), source.clusters.end(), require_cluster);
    for (const double skew : settings.skews)
        require_range("a skew", skew, -64, 64);
    draw_rays(source, settings.sample_rate, random);
    place_taps(settings.skews);

    const bool still = doppler_turns(source, format.fft_size, settings.sample_rate,
                                     settings.frequency) == 0;
    if (still && !d_unscaled)
        for (const double frequency : emitter_band(source, format))
            d_band.push_back((source.carrier_offset + frequency) / format.fft_size);
    set_angle(source.clusters[0].angle);
}

void multipath::draw_rays(const emitter& source, double sample_rate, generator& random)
{
    // Each cluster's rays add up to this many times its power.
    const double weight = rays_per_tap(source.clusters[0]);
    for (const auto& c : source.clusters) {
        const auto profile = exponential_profile(c);
        const size_t rays = rays_per_tap(c);
        const double first = first_delay(c, sample_rate);
        const double angle = c.angle - source.clusters[0].angle;
        const double scattered = (1 - c.direct_share) * weight / rays;
        for (size_t i = 0; scattered > 0 && i < profile.size() * rays; ++i) {
            const size_t tap = i / rays;
            // A seed keeps its rooms only while the draws keep this order.
            const double side = c.all_round || random.below(2) != 0 ? 1 : -1;
            d_rays.push_back(
                {first + (c.between_samples ? draw_echo_delay(c, random) : tap),
                 angle + (c.all_round ? 360 * random.uniform()
                                      : side * random.exponential() * c.angle_spread / 2),
                 std::cos(two_pi * random.uniform()),
                 random.gaussian() * std::sqrt(profile[tap] * scattered)});
        }
        const double power = weight * from_db(c.power_db);
        if (c.direct_share > 0)
            d_rays.push_back({first, angle, c.direct_doppler,
                              std::polar(std::sqrt(c.direct_share * power),
                                         two_pi * random.uniform())});
        d_expected_power += power;
    }
}

void multipath::place_taps(const std::vector<double>& skews)
{
    for (size_t end = 1; end <= d_rays.size(); ++end)
        if (end == d_rays.size() || d_rays[end].delay != d_rays[end - 1].delay)
            d_ends.push_back(end);

    std::set<int> delays;
    std::vector<int> firsts;
    for (const size_t end : d_ends)
        for (size_t n = 0; n < d_antennas; ++n) {
            const double delay = d_rays[end - 1].delay + (skews.empty() ? 0 : skews[n]);
            const int whole = static_cast<int>(std::ceil(delay));
            std::optional<int> phase;
            if (delay != whole)
                phase = std::min<int>((whole - delay) * interpolator_phases,
                                      interpolator_phases - 1);
            firsts.push_back(phase ? whole - interpolator_reach : whole);
            for (int i = 0; i < (phase ? 2 * interpolator_reach : 1); ++i)
                delays.insert(firsts.back() + i);
            d_arrivals.push_back({0, phase});
        }
    d_delays.assign(delays.begin(), delays.end());
    for (size_t i = 0; i < firsts.size(); ++i)
        d_arrivals[i].tap =
            std::lower_bound(d_delays.begin(), d_delays.end(), firsts[i]) -
            d_delays.begin();
}

void multipath::set_angle(double degrees)
{
    require_range("angle", degrees, -180, 180);
    d_responses.clear();
    double power = 0;
    for (const auto& r : d_rays) {
        const double step = d_spacing * std::sin(two_pi * (degrees + r.angle) / 360);
        for (size_t n = 0; n < d_antennas; ++n)
            d_responses.push_back(r.gain * std::polar(1.0, two_pi * step * n));
        power += std::norm(r.gain);
    }
    const double scale = 1 / std::sqrt(d_unscaled ? d_expected_power : power);
    for (auto& response : d_responses)
        response *= scale;

    if (d_band.empty() || d_distance != 0)
        return;
    double realised = 0;
    for (const cdouble gain : response(d_band))
        realised += std::norm(gain) / (d_band.size() * d_antennas);
    d_still_gain /= std::sqrt(realised);
}

void multipath::move(double wavelengths)
{
    // At a steady speed every move is the same, and costs no sine. The products' rounding
    // adds up to a part in a million after 10^10 moves.
    if (std::exchange(d_stride, wavelengths) != wavelengths)
        for (ray& r : d_rays)
            r.step = std::polar(1.0, two_pi * r.doppler * wavelengths);
    for (ray& r : d_rays)
        r.turn *= r.step;
    d_distance += wavelengths;
}

std::vector<cdouble> multipath::taps() const
{
    const double scale =
        std::lerp(d_still_gain, 1.0, std::min(1.0, d_distance / still_reach));
    std::vector<cdouble> h(d_antennas * d_delays.size());
    for (size_t run = 0, begin = 0; run < d_ends.size(); begin = d_ends[run++])
        for (size_t n = 0; n < d_antennas; ++n) {
            cdouble gain = 0;
            for (size_t r = begin; r < d_ends[run]; ++r)
                gain += d_rays[r].turn * d_responses[r * d_antennas + n];
            gain *= scale;

            const auto& [tap, phase] = d_arrivals[run * d_antennas + n];
            cdouble* to = &h[n * d_delays.size() + tap];
            if (!phase) {
                *to += gain;
                continue;
            }
            const auto pulse = interpolator_taps(*phase); // the oldest sample's first
            for (auto weight = pulse.rbegin(); weight != pulse.rend(); ++weight)
                *to++ += gain * static_cast<double>(weight->real());
        }
    return h;
}

std::vector<cdouble> multipath::response(const std::vector<double>& frequencies) const
{
    const auto h = taps();
    std::vector<cdouble> gains(frequencies.size() * d_antennas);
    for (size_t k = 0; k < frequencies.size(); ++k) {
        const double angle = -two_pi * frequencies[k];
        const cdouble step = std::polar(1.0, angle);
        cdouble turn;
        for (size_t tap = 0; tap < d_delays.size(); ++tap) {
            const bool next = tap > 0 && d_delays[tap] == d_delays[tap - 1] + 1;
            turn = next ? turn * step : std::polar(1.0, angle * d_delays[tap]);
            for (size_t n = 0; n < d_antennas; ++n)
                gains[k * d_antennas + n] += h[n * d_delays.size() + tap] * turn;
        }
    }
    return gains;
}

} // namespace gr::noncoherent
