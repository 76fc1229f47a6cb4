// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/slot_plan.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::noncoherent {

/// How long before its time a burst is handed to the radio, in seconds. It grows when the
/// radio reports a late one, and then shrinks slowly back to the setting.
class send_lead
{
public:
    explicit send_lead(double least) : d_least(least) {}

    double at(double now) const
    {
        return std::max(d_least, d_peak * std::exp2((d_grown - now) / half_life));
    }

    void report_late(double now)
    {
        ++d_reports;
        if (now - d_grown < quiet_time)
            return;
        d_peak = std::min(longest_lead, growth * at(now));
        d_grown = now;
    }

    uint64_t reports() const { return d_reports; }

private:
    static constexpr double growth = 1.25;
    static constexpr double half_life = 30;

    /// One stall of the host brings many reports, and so does a radio's start.
    static constexpr double quiet_time = 0.25;

    double d_least;
    double d_peak = 0;
    double d_grown = 0; ///< when it last grew
    uint64_t d_reports = 0;
};

} // namespace gr::noncoherent
