// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"
#include "support/samples.h"

#include <cstdint>
#include <span>

namespace gr::noncoherent {

/// Shifts a stream in frequency, with an oscillator whose phase may also walk at random
/// (Wiener phase noise). The result does not depend on how the stream is cut into calls.
class mixer
{
public:
    /// Both in turns per sample. The line is Lorentzian, and `linewidth` is its width
    /// between the 3 dB points.
    mixer(double frequency, double linewidth, generator random);

    /// Works on the stream's next samples, in place.
    void apply(std::span<cfloat> samples);

private:
    void renew_rotation();

    double d_frequency;
    double d_step; ///< the phase walk's RMS step, in turns
    generator d_random;
    double d_walk = 0;
    uint64_t d_next = 0;
    volk::vector<cfloat> d_rotation;
};

} // namespace gr::noncoherent
