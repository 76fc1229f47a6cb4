// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/whitening_filter.h"

#include <gnuradio/noncoherent/waveform.h>

#include <vector>

namespace gr::noncoherent {

/// The longest filter that a quick look at so many samples can afford.
size_t probe_order(size_t antennas, size_t samples);

/// Tells the signal from noise and interference on a frame's preamble, for any scheme.
/// Each root is sent twice, so the difference of its two periods holds no signal, and
/// their sum holds twice the signal beside the same noise and interference.
class preamble_periods
{
public:
    explicit preamble_periods(const waveform_settings& settings);

    /// The samples that load() reads, from the frame's first FFT window on.
    size_t length() const { return 3 * d_symbol + d_size; }

    /// @param y  planes that start at the frame's first FFT window
    void load(input_planes y, double carrier_offset);

    /// Mean powers on one plane.
    double signal(size_t plane) const;
    double disturbance(size_t plane) const; ///< noise and interference

    /// The plane with the most signal for its noise and interference.
    size_t clearest_plane() const;

    struct estimate {
        whitening_filter filter; ///< whitens noise and interference alone
        double sinr;             ///< after it, summed over its outputs
    };

    /// What a filter of up to this order would make of the first `planes` planes.
    estimate after_whitening(size_t planes, size_t order);

private:
    size_t d_size, d_symbol;
    plane_buffer d_sums, d_differences, d_filtered; ///< one root, and then the other
};

} // namespace gr::noncoherent
