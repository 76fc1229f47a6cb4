// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/distortion.h"
#include "channel/mixer.h"
#include "support/generator.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// The receiver behind one antenna. In order: the lag of its stream, its amplifier, its
/// oscillator, noise, its I/Q image and its converter. The result does not depend on how
/// the stream is cut into calls.
class antenna_chain
{
public:
    antenna_chain(const channel_settings& settings,
                  int fft_size,
                  size_t antenna,
                  uint64_t noise_key,
                  generator random);

    size_t lag() const { return d_delayed.size(); }

    /// Exchanges the samples for those of lag() earlier. Called before receive(), it
    /// gives the antenna what it heard before the others started.
    void delay(std::span<cfloat> samples);

    /// Works on the stream's next samples, in place.
    /// @param mean_power  what the gain is set for, noise included
    void receive(std::span<cfloat> samples, float noise_power, double mean_power);

private:
    std::vector<cfloat> d_delayed; ///< a ring
    size_t d_oldest = 0;
    amplifier d_amplifier;
    mixer d_mixer;
    uint64_t d_noise_key;
    uint64_t d_position = 0;
    iq_imbalance d_imbalance;
    converter d_converter;
};

} // namespace gr::noncoherent
