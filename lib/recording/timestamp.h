// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/recording.h>

#include <optional>
#include <string>

namespace gr::noncoherent {

/// A time read from text, and the weight of its last digit in seconds.
struct written_time {
    timestamp time;
    double resolution;
};

/// Reads RFC 3339, such as "2025-11-15T17:34:32.232Z". No zone means UTC. Empty for
/// anything else, and for times before 1970.
std::optional<written_time> parse_datetime(const std::string& text);

/// RFC 3339 in UTC, to the nanosecond. Empty after the year 9999.
std::optional<std::string> format_datetime(timestamp time);

} // namespace gr::noncoherent
