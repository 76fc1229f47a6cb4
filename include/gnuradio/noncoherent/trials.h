// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// Which Monte-Carlo trials to run. A trial depends only on `seed` and its own number, so
/// a point can be split among workers in any way.
struct trial_range {
    std::uint64_t seed = 0;
    std::uint64_t first = 0;
    int count = 1;
};

/// What each trial measured, by name: its bit error rate, say, and 1 if its frame failed.
using trial_results = std::vector<std::map<std::string, double>>;

} // namespace gr::noncoherent
