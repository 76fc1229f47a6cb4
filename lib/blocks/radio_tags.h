// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recording/capture_tracker.h"

#include <gnuradio/tags.h>

#include <map>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// The rx_time, rx_rate and rx_freq among `tags`, by position. Malformed ones are left
/// out.
std::map<uint64_t, capture_tracker::report> radio_reports(const std::vector<tag_t>& tags);

/// The time that an rx_time tag's value holds, unless it is malformed.
std::optional<timestamp> time_in(const pmt::pmt_t& value);

/// A time as an rx_time tag holds it.
pmt::pmt_t time_value(const timestamp& time);

} // namespace gr::noncoherent
