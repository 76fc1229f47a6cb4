// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

namespace gr::noncoherent {

/// The paths from one emitter to a linear array: at each whole delay a few rays, each
/// with a Gaussian gain, a Laplacian angle and a Doppler shift from Clarke's model.
class multipath
{
public:
    multipath(const emitter& source,
              const waveform_settings& format,
              size_t antennas,
              double spacing,
              generator random);

    /// The delays that have a tap, in increasing order.
    const std::vector<int>& delays() const { return d_delays; }

    /// [antenna][tap] at a time in samples, of unit power per antenna.
    std::vector<cdouble> taps(double time) const;

    /// Turns all clusters together, so that the first comes from `degrees`.
    void set_angle(double degrees);

private:
    struct ray {
        size_t tap;
        double angle;   ///< degrees from the first cluster's
        double doppler; ///< turns per sample
        cdouble gain;
    };

    void draw_rays(const emitter& source, int fft_size, generator& random);
    double realised_power() const;

    size_t d_antennas;
    double d_spacing;
    std::vector<double> d_band; ///< where a still channel is normalised; turns per sample
    std::vector<int> d_delays;
    std::vector<ray> d_rays;
    std::vector<cdouble> d_responses; ///< [ray][antenna], gain included
};

} // namespace gr::noncoherent
