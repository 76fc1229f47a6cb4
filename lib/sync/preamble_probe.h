// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/whitening_filter.h"
#include "ofdm/demodulator.h"

#include <vector>

namespace gr::noncoherent {

/// What a frame's preamble says of interference.
struct preamble_findings {
    bool interfered = false;   ///< whether there is an interferer, even a harmless one
    bool needs_filter = false; ///< whether beams alone would leave much of it

    // Summed over the antennas, as far as a null on the interferers leaves them.
    double signal_power = 0;
    double noise_power = 0;

    /// For each antenna, what a whitening_filter must be loaded with to spare the signal.
    std::vector<double> loading;
};

/// Tells the signal from noise and interference on a frame's preamble, for any scheme.
/// Each root is sent twice, so the difference of its two periods holds no signal, and
/// their sum holds twice the signal beside the same noise and interference.
class preamble_probe
{
public:
    explicit preamble_probe(const waveform_settings& settings);

    /// The samples that load() reads, from the frame's first FFT window on.
    size_t length() const { return 3 * d_symbol + d_size; }

    void load(const stream_view& view, const detection& frame);

    /// Each antenna's signal over its noise and interference.
    const std::vector<double>& antenna_sinrs() const { return d_sinrs; }

    /// The SINR that beams can reach, if they are the same for the whole band.
    double plain_sinr() { return after_whitening(0).sinr; }

    /// The costly step, which fits a short filter.
    preamble_findings examine();

private:
    struct estimate {
        whitening_filter filter; ///< whitens noise and interference alone
        double sinr;             ///< after it, summed over its outputs
    };

    estimate after_whitening(size_t order);

    size_t d_size, d_symbol;
    frequency_band d_band;
    plane_buffer d_samples, d_filtered;
    plane_buffer d_sums, d_differences; ///< one root, and then the other
    std::vector<double> d_disturbance;  ///< each antenna's noise and interference
    std::vector<double> d_sinrs;
};

} // namespace gr::noncoherent
