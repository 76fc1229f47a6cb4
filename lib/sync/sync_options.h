// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/filter.h"
#include "sync/acquisition.h"

namespace gr::noncoherent {

struct sync_options {
    double false_alarm_rate = 1e-10; ///< false frames per sample, at most
    int max_carrier_offset = 10;     ///< subcarriers

    /// Whether to remove interference before the search and the FFT. It widens the
    /// default max_carrier_offset to 25 subcarriers, or a quarter of the carriers if that
    /// is less.
    bool front_end = true;
};

/// Whether the front end filters so many antennas. A larger array has enough of them to
/// spend one on each echo.
inline bool cleans(const sync_options& options, size_t antennas)
{
    return options.front_end && antennas <= max_dimensions;
}

/// The second stage of detection for these options, which it checks.
acquisition make_acquisition(const waveform_settings& settings,
                             const sync_options& options);

} // namespace gr::noncoherent
