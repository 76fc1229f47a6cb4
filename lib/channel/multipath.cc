// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"
#include "ofdm/preamble.h"
#include "support/require.h"

#include <algorithm>
#include <set>

namespace gr::noncoherent {

namespace {

/// A cluster's share of power at each delay from its first.
std::vector<double> exponential_profile(const cluster& c)
{
    require_range("angle", c.angle, -180, 180);
    require_range("angle_spread", c.angle_spread, 0, 360);
    require_range("delay_spread", c.delay_spread, 0, 1e6);
    require_range("max_delay", c.max_delay, 0, 4096);
    require_range("delay", c.delay, 0, 1e6);
    require_range("a cluster's power_db", c.power_db, -100, 100);
    std::vector<double> profile(c.delay_spread > 0 ? c.max_delay + 1 : 1, 1.0);
    double sum = 1;
    for (size_t d = 1; d < profile.size(); ++d)
        sum += profile[d] = std::exp(-static_cast<double>(d) / c.delay_spread);
    for (double& share : profile)
        share *= from_db(c.power_db) / sum;
    return profile;
}

} // namespace

multipath::multipath(const emitter& source,
                     const waveform_settings& format,
                     size_t antennas,
                     double spacing,
                     generator random)
    : d_antennas(antennas), d_spacing(spacing)
{
    require_range("the number of clusters", source.clusters.size(), 1, 64);
    require_range("doppler", source.doppler, 0, 1);
    draw_rays(source, format.fft_size, random);

    const bool tone = source.kind == "tone";
    for (int column = 0; source.doppler == 0 && column < (tone ? 1 : format.carriers);
         ++column)
        d_band.push_back((source.carrier_offset +
                          (tone ? 0 : carrier_frequency(column, format.carriers))) /
                         format.fft_size);
    set_angle(source.clusters[0].angle);
}

void multipath::draw_rays(const emitter& source, int fft_size, generator& random)
{
    std::set<int> delays;
    for (const auto& c : source.clusters)
        for (size_t d = exponential_profile(c).size(); d-- > 0;)
            delays.insert(c.delay + d);
    d_delays.assign(delays.begin(), delays.end());

    for (const auto& c : source.clusters) {
        const auto profile = exponential_profile(c);
        const size_t first = std::lower_bound(d_delays.begin(), d_delays.end(), c.delay) -
                             d_delays.begin();
        const size_t rays = std::max<size_t>(6, 64 / profile.size());
        for (size_t i = 0; i < profile.size() * rays; ++i) {
            const double side = random.below(2) == 0 ? -1 : 1;
            d_rays.push_back(
                {first + i / rays,
                 c.angle - source.clusters[0].angle +
                     side * random.exponential() * c.angle_spread / 2,
                 source.doppler / fft_size * std::cos(two_pi * random.uniform()),
                 random.gaussian() * std::sqrt(profile[i / rays])});
        }
    }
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
    const double scale = 1 / std::sqrt(d_band.empty() ? power : realised_power());
    for (auto& response : d_responses)
        response *= scale;
}

double multipath::realised_power() const
{
    const auto h = taps(0);
    std::vector<cdouble> turns(d_delays.size());
    double sum = 0;
    for (const double frequency : d_band) {
        for (size_t tap = 0; tap < turns.size(); ++tap)
            turns[tap] = std::polar(1.0, -two_pi * frequency * d_delays[tap]);
        for (size_t n = 0; n < d_antennas; ++n) {
            cdouble response = 0;
            for (size_t tap = 0; tap < turns.size(); ++tap)
                response += h[n * turns.size() + tap] * turns[tap];
            sum += std::norm(response);
        }
    }
    return sum / (d_band.size() * d_antennas);
}

std::vector<cdouble> multipath::taps(double time) const
{
    std::vector<cdouble> h(d_antennas * d_delays.size());
    for (size_t r = 0; r < d_rays.size(); ++r) {
        const cdouble turn = std::polar(1.0, two_pi * d_rays[r].doppler * time);
        for (size_t n = 0; n < d_antennas; ++n)
            h[n * d_delays.size() + d_rays[r].tap] +=
                turn * d_responses[r * d_antennas + n];
    }
    return h;
}

} // namespace gr::noncoherent
