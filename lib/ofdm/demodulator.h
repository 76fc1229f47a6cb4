// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fourier.h"
#include "support/stream_view.h"

#include <gnuradio/noncoherent/waveform.h>

namespace gr::noncoherent {

struct detection {
    double start;         ///< the position of the frame's first sample, at the mean delay
    int64_t first_window; ///< where the first symbol's FFT window should start
    double carrier_offset; ///< in subcarriers
    double statistic; ///< under 1 on average without a frame; up to the carriers' number
    bool tones;       ///< whether a DC offset or a tone had to be cancelled
};

/// Samples to symbols, for a frame that has been detected. Takes out the carrier offset,
/// the clock drift and the mean delay, which leaves each tile as flat as the channel
/// allows.
class ofdm_demodulator
{
public:
    explicit ofdm_demodulator(const waveform_settings& settings);

    /// The position after the last sample that demodulate() reads.
    int64_t end_of(const detection& frame, double drift, int symbols) const
    {
        return window_of(frame, drift, symbols - 1) + d_size;
    }

    /// Writes [symbol][carrier] for each antenna, at the power per sample of the input.
    /// An antenna's symbol with a bad sample in it becomes zeros.
    /// @param drift  extra samples received per sample sent
    void demodulate(stream_view view,
                    const detection& frame,
                    double drift,
                    int symbols,
                    output_planes out);

private:
    double slip(double drift, int symbol) const;
    int64_t window_of(const detection& frame, double drift, int symbol) const;

    int d_size, d_prefix, d_carriers;
    fourier d_transform;
    plane_buffer d_cleaned;
    volk::vector<cfloat> d_rotation, d_ramp, d_ramp_step;
};

} // namespace gr::noncoherent
