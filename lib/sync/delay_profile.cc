// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/delay_profile.h"
#include "sync/preamble_correlator.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::noncoherent {

namespace {

/// The share of the prefix that starts out ahead of the mean delay. It is under a half
/// because echoes trail behind the first path.
constexpr double prefix_ahead = 0.4;

/// The window moves only to save this much interference, in samples of the whole signal,
/// so that noise in the profile does not move it.
constexpr double least_saving = 0.02;

} // namespace

delay_profile::delay_profile(std::span<const float> power,
                             int cyclic_prefix,
                             int least_spread)
    : d_prefix(cyclic_prefix), d_weights(power.size())
{
    const int spread = std::max(cyclic_prefix, least_spread);
    d_paths.resize(spread * 3 / 2);
    const int size = static_cast<int>(power.size()),
              width = static_cast<int>(d_paths.size());
    d_first = static_cast<int>(peak_window<float>(power, spread).first) - spread / 4;
    if (d_first + width / 2 >= size / 2)
        d_first -= size;
    const auto tap = [&](int i) { return (d_first + i + 2 * size) % size; };

    double sum = 0, squares = 0;
    for (int i = width; i < size; ++i) {
        sum += power[tap(i)];
        squares += static_cast<double>(power[tap(i)]) * power[tap(i)];
    }
    const double floor = sum / (size - width);
    const double deviation =
        std::sqrt(std::max(0.0, squares / (size - width) - floor * floor));

    double total = 1e-30, moment = 0;
    for (int i = 0; i < width; ++i) {
        const double value = power[tap(i)];
        if (value > floor + deviation)
            d_weights[tap(i)] = 1 - floor / value;
        d_paths[i] = std::max(0.0, value - floor - 2 * deviation);
        total += d_paths[i];
        moment += d_paths[i] * i;
    }
    d_centre = d_first + moment / total;
}

int delay_profile::guard_start() const
{
    const int width = static_cast<int>(d_paths.size());
    const double total = std::accumulate(d_paths.begin(), d_paths.end(), 1e-30);

    // A path's interference grows with its distance from the range. The cost is convex,
    // so walk downhill from the centred position.
    const auto cost = [&](int start) {
        double sum = 0;
        for (int i = 0; i < width; ++i)
            sum += d_paths[i] * std::max({0, start - i, i - start - d_prefix});
        return sum / total;
    };
    int start =
        static_cast<int>(std::lround(d_centre - d_first - prefix_ahead * d_prefix));
    for (const int step : {-1, 1})
        while (cost(start + step) < cost(start) - least_saving)
            start += step;
    return d_first + start;
}

} // namespace gr::noncoherent
