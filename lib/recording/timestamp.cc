// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/timestamp.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <optional>
#include <string>

namespace gr::noncoherent {

timestamp timestamp::plus(double offset) const
{
    constexpr std::int64_t latest = std::int64_t{1} << 62;
    // Whole seconds are split off first, so that a long offset costs the fraction
    // nothing.
    const double whole = std::floor(offset);
    const double sum = fraction + (offset - whole);
    const double step = whole + std::floor(sum);
    if (!(std::abs(step) < 0x1p62))
        return {offset > 0 ? std::uint64_t{latest} : 0, 0};
    const auto moved =
        static_cast<std::int64_t>(std::min<std::uint64_t>(seconds, latest)) +
        static_cast<std::int64_t>(step);
    if (moved < 0)
        return {};
    const double rest = sum - std::floor(sum);
    return {static_cast<std::uint64_t>(std::min(moved, latest)), rest < 1 ? rest : 0};
}

double timestamp::since(const timestamp& earlier) const
{
    const double whole = seconds >= earlier.seconds
                             ? static_cast<double>(seconds - earlier.seconds)
                             : -static_cast<double>(earlier.seconds - seconds);
    return whole + (fraction - earlier.fraction);
}

std::optional<written_time> parse_datetime(const std::string& text)
{
    using namespace std::chrono;
    int y = 0, at = 0;
    unsigned mo = 0, d = 0, h = 0, mi = 0, s = 0;
    const char* pattern = "%4d-%2u-%2u%*1[Tt ]%2u:%2u:%2u%n";
    if (std::sscanf(text.c_str(), pattern, &y, &mo, &d, &h, &mi, &s, &at) != 6)
        return {};
    const year_month_day date{year{y}, month{mo}, day{d}};
    if (!date.ok() || h > 23 || mi > 59 || s > 60)
        return {};
    auto whole = sys_days{date}.time_since_epoch() + hours{h} + minutes{mi} + seconds{s};

    const char* rest = text.c_str() + at;
    double digits = 0, scale = 1;
    if (*rest == '.' || *rest == ',')
        for (rest++; *rest >= '0' && *rest <= '9'; rest++)
            if (scale < 1e15) {
                digits = 10 * digits + (*rest - '0');
                scale *= 10;
            }

    if (*rest == '+' || *rest == '-') {
        if (std::sscanf(rest + 1, "%2u:%2u", &h, &mi) != 2 &&
            std::sscanf(rest + 1, "%2u%2u", &h, &mi) != 2)
            return {};
        whole -= (*rest == '+' ? 1 : -1) * (hours{h} + minutes{mi});
    } else if (*rest != 'Z' && *rest != 'z' && *rest != '\0') {
        return {};
    }
    if (whole.count() < 0)
        return {};
    return written_time{{static_cast<std::uint64_t>(whole.count()), digits / scale},
                        1 / scale};
}

std::optional<std::string> format_datetime(timestamp time)
{
    constexpr std::uint64_t year_10000 = 253402300800;
    time = time.plus(0.5e-9); // so that truncating rounds
    if (time.seconds >= year_10000)
        return {};
    const auto whole = static_cast<std::time_t>(time.seconds);
    std::tm parts{};
    ::gmtime_r(&whole, &parts);
    std::array<char, 48> text{};
    const auto used = std::strftime(text.data(), text.size(), "%FT%T", &parts);
    const auto nanoseconds = static_cast<int>(time.fraction * 1e9);
    std::snprintf(text.data() + used, text.size() - used, ".%09dZ", nanoseconds);
    return text.data();
}

} // namespace gr::noncoherent
