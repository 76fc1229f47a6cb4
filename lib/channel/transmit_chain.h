// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/distortion.h"
#include "support/generator.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <cstddef>
#include <span>

namespace gr::noncoherent {

/// What an emitter does to its signal before the antenna: it keys it on and off, adds an
/// I/Q image and compresses it. The result does not depend on how the stream is cut up.
class transmit_chain
{
public:
    /// @param mean_power  of the samples that it will be given
    /// @param keying      draws the bursts; the same for all antennas of an emitter
    transmit_chain(const emitter& source,
                   double mean_power,
                   generator keying,
                   generator random);

    /// Works on the stream's next samples, in place.
    void apply(std::span<cfloat> samples);

private:
    void key(std::span<cfloat> samples);

    double d_mean_power;
    double d_mean_burst;
    double d_mean_pause;
    generator d_keying;
    bool d_on;
    size_t d_left = 0; ///< samples until it switches
    iq_imbalance d_imbalance;
    amplifier d_amplifier;
};

} // namespace gr::noncoherent
