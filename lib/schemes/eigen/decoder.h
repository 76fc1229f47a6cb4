// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/serial_decoder.h"
#include "schemes/eigen/beams.h"
#include "schemes/frame_code.h"

#include <numeric>

namespace gr::noncoherent {

struct decoder_options {
    combiner_options beams;
    demodulator_kind demodulator = demodulator_kind::joint;
    int max_iterations = 40;
};

struct decoded_frame {
    byte_string content; ///< the best guess, if the CRC failed
    bool crc_ok = false;
    int iterations = 0;
    int retrainings = 0;
    size_t subbands = 0;
    std::vector<double>
        mode_snr; ///< mean over the band; signal over noise and interference

    double snr() const { return std::accumulate(mode_snr.begin(), mode_snr.end(), 0.0); }
};

/// The eigen receiver from a frame's symbols to its content: beams, and the turbo loop
/// between tile demodulator and channel decoder. It sees only the samples, and estimates
/// noise and mode powers from them.
class eigen_decoder
{
public:
    eigen_decoder(const waveform_settings& settings, const decoder_options& options);
    eigen_decoder(const frame_layout& layout,
                  const frame_code& code,
                  const decoder_options& options);
    eigen_decoder(const eigen_decoder&) = delete;

    /// `frame` is [input][symbol][carrier], for any number of inputs.
    /// In a hurry, it gives up after three iterations.
    decoded_frame decode(input_planes frame, bool hurry = false);

    /// Those of the last frame.
    const eigen_beams& beams() const { return d_beams; }

    /// Up to `count` phase steps from all over the data tiles, summed over the planes and
    /// scaled to unit mean magnitude: what a constellation plot of differential PSK
    /// shows.
    std::vector<cfloat> constellation(input_planes planes, size_t count) const;

private:
    bool open(decoded_frame& result) const;
    void describe_beams(decoded_frame& result) const;

    decoder_options d_options;
    frame_layout d_layout;
    frame_code d_code;
    eigen_beams d_beams;
    tile_demodulator d_demodulator;
    serial_decoder d_decoder;
};

} // namespace gr::noncoherent
