// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/shared/air_file.h"

#include <cmath>
#include <cstdint>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

/// One direction of a radio, as it stands for a whole step.
struct tuning {
    tuning() = default;
    tuning(const shared_side& side, double radio_crystal)
        : nominal_rate(side.rate),
          nominal_frequency(side.frequency),
          crystal(radio_crystal)
    {
        for (int port = 0; port < ports_on_air; ++port)
            if (side.ports >> port & 1)
                ports.push_back(port);
    }

    bool operator==(const tuning&) const = default;

    double rate() const { return nominal_rate * crystal; }
    double frequency() const { return nominal_frequency * crystal; }

    /// The number of the first sample that belongs to a step.
    int64_t first_sample(int64_t step) const
    {
        constexpr double rounding = 1e-3; // samples; a step may begin exactly on one
        return static_cast<int64_t>(std::ceil(step * air_step * rate() - rounding));
    }
    size_t samples_in(int64_t step) const
    {
        return first_sample(step + 1) - first_sample(step);
    }

    double nominal_rate = 0;
    double nominal_frequency = 0;
    double crystal = 1;
    std::vector<int> ports; ///< those that stream
};

} // namespace gr::noncoherent::virtual_usrp
