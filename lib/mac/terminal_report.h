// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/data_link.h"

#include <optional>

namespace gr::noncoherent {

/// How one terminal fares, as either end sees it.
struct terminal_report {
    int id = 0;
    const char* state = "";
    std::optional<double> uplink_snr_db, downlink_snr_db;
    int uplink_mode = 0, downlink_mode = 0;
    corrections corrected;
    link_counts counts;
};

} // namespace gr::noncoherent
