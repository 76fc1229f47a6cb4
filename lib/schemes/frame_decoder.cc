// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_decoder.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::noncoherent {

frame_result::frame_result(std::vector<user_result> results) : users(std::move(results))
{
    // With nobody heard, the SNR is that of the likeliest user, and at least -20 dB.
    snr = std::max(0.01, std::ranges::max(each(&user_result::snr)));
    for (const user_result& user : users) {
        iterations += user.iterations;
        if (user.heard)
            snr = std::clamp(user.snr, 0.01, snr);
    }
}

bool frame_result::ok() const
{
    return std::ranges::any_of(users, &user_result::heard) &&
           std::ranges::all_of(
               users, [](const user_result& user) { return user.crc_ok == user.heard; });
}

std::vector<cfloat> scatter_plot(size_t count, const std::function<cfloat(size_t)>& point)
{
    constexpr size_t most_points = 512; // as many as the dashboard draws
    std::vector<cfloat> points(std::min(count, most_points));
    float magnitudes = 1e-30f;
    for (size_t i = 0; i < points.size(); ++i) {
        const cfloat value = point(i * count / points.size());
        points[i] = std::isfinite(std::abs(value)) ? value : 0;
        magnitudes += std::abs(points[i]);
    }
    for (cfloat& value : points)
        value = value / magnitudes * static_cast<float>(points.size());
    return points;
}

void add_user_aliases(const frame_result& result, dictionary& telemetry)
{
    telemetry.add("sinr_db", to_db(result.each(&user_result::snr)))
        .add("iterations", result.each(&user_result::iterations));
}

} // namespace gr::noncoherent
