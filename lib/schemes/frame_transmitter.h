// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/modulator.h"
#include "schemes/frame_encoder.h"

#include <gnuradio/noncoherent/sample_array.h>

#include <memory>
#include <span>

namespace gr::noncoherent {

/// The zeros around a burst, in symbols. They let a radio's filters settle.
inline constexpr size_t burst_lead_symbols = 1, burst_tail_symbols = 2;

/// The transmitter of any scheme, from its users' contents to samples. The blocks, the
/// array functions and the simulations all run this one.
class frame_transmitter
{
public:
    frame_transmitter(const waveform& frame, std::shared_ptr<frame_encoder> encoder);

    const frame_encoder& encoder() const { return *d_encoder; }

    /// Writes one frame's samples to each channel.
    void modulate(const frame_contents& contents, output_planes samples);

    /// Frames back to back, with so many zeros before and after.
    sample_array burst(std::span<const frame_contents> frames, size_t lead, size_t tail);

private:
    size_t d_frame_samples;
    std::shared_ptr<frame_encoder> d_encoder;
    ofdm_modulator d_modulator;
};

} // namespace gr::noncoherent
