// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/repeat_filter.h"

#include <algorithm>
#include <functional>
#include <string_view>

namespace gr::noncoherent {
namespace {

/// That many of the default waveform's frames last ten times max_antenna_lag.
constexpr size_t remembered_frames = 64;

/// An antenna that has no preamble measures an SINR of 0, give or take 0.04.
constexpr double deaf_sinr = 0.15, clear_sinr = 0.5;

} // namespace

bool repeat_filter::repeats(const frame_result& result, const std::vector<double>& sinrs)
{
    if (sinrs.size() < 2 || std::ranges::min(sinrs) > deaf_sinr ||
        std::ranges::max(sinrs) < clear_sinr)
        return false;
    // Users may decode in one copy and not in the other, so each is known by itself.
    bool repeated = false;
    for (const user_result& user : result.users) {
        if (!user.crc_ok)
            continue;
        const size_t digest =
            user.user + std::hash<std::string_view>()(
                            {reinterpret_cast<const char*>(user.content.data()),
                             user.content.size()});
        repeated |= std::ranges::any_of(d_recent, [&](const heard_frame& earlier) {
            return earlier.digest == digest &&
                   std::ranges::equal(sinrs, earlier.sinrs, [](double a, double b) {
                       return std::min(a, b) < deaf_sinr;
                   });
        });
        d_recent.push_back({digest, sinrs});
    }
    while (d_recent.size() > remembered_frames * result.users.size())
        d_recent.pop_front();
    return repeated;
}

} // namespace gr::noncoherent
