// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/acquisition.h"
#include "ofdm/preamble_periods.h"

#include <vector>

namespace gr::noncoherent {

/// Estimates of SINR from a preamble scatter by less than this.
inline constexpr double sinr_scatter = 0.3;

/// What a frame's preamble says of interference.
struct preamble_findings {
    bool worth_cleaning = false;

    /// Whether there is an interferer, even one that needs no cleaning.
    bool interfered = false;

    /// Summed over the antennas, as far as a null on the interferers leaves it.
    double signal_power = 0;

    bool coloured = false; ///< whether a filter would gain over beams
    double plain_sinr = 0; ///< with beams alone

    /// For each antenna, what a whitening_filter must be loaded with to spare the signal.
    std::vector<double> loading;
};

/// Judges from the preamble whether a frame needs the front end, in two steps.
class preamble_probe
{
public:
    explicit preamble_probe(const waveform_settings& settings);

    /// The quick step, which measures powers. Says whether any antenna has noise or
    /// interference that is strong beside its signal.
    bool load(const stream_view& view, const detection& frame);

    // Summed over the antennas.
    double disturbance() const;
    double signal() const { return d_signal; }

    /// The costly step, which fits a short filter.
    preamble_findings examine();

    const preamble_periods& periods() const { return d_periods; }

private:
    size_t d_size, d_symbol;
    frequency_band d_band;
    preamble_periods d_periods;
    tone_canceller d_tones;
    plane_buffer d_samples;
    std::vector<double> d_disturbance;
    double d_signal = 0;
    bool d_disturbed = false;
};

} // namespace gr::noncoherent
