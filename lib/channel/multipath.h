// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// The paths from one emitter to a linear array: scattered rays, each with a Gaussian
/// gain, a Laplacian angle and a Doppler shift from Clarke's model, and perhaps a direct
/// one.
class multipath
{
public:
    /// `skews` and `unscaled` are as in channel_settings.
    multipath(const emitter& source,
              const waveform_settings& format,
              size_t antennas,
              double spacing,
              generator random,
              const std::vector<double>& skews = {},
              bool unscaled = false);

    /// The delays that have a tap, in increasing order. A ray between two samples
    /// has taps on both sides, so the first may be negative.
    const std::vector<int>& delays() const { return d_delays; }

    /// How many samples the first tap reaches into the future, and the last into the
    /// past.
    size_t lookahead() const { return std::max(0, -d_delays.front()); }
    size_t memory() const { return std::max(0, d_delays.back()); }

    /// [antenna][tap] at a time in samples, of unit power per antenna.
    std::vector<cdouble> taps(double time) const;

    /// Turns all clusters together, so that the first comes from `degrees`.
    void set_angle(double degrees);

private:
    struct ray {
        double delay;
        double angle;   ///< degrees from the first cluster's
        double doppler; ///< turns per sample
        cdouble gain;
    };

    /// How one ray reaches one antenna: at one tap, or through an interpolator from it
    /// on.
    struct arrival {
        size_t tap;
        std::optional<int> phase;
    };

    void draw_rays(const emitter& source, int fft_size, generator& random);
    void place_taps(const std::vector<double>& skews);
    double realised_power() const;

    size_t d_antennas;
    double d_spacing;
    bool d_unscaled;
    double d_expected_power = 0; ///< of all rays, over all seeds
    std::vector<double> d_band; ///< where a still channel is normalised; turns per sample
    std::vector<int> d_delays;
    std::vector<ray> d_rays;
    std::vector<arrival> d_arrivals;  ///< [ray][antenna]
    std::vector<cdouble> d_responses; ///< [ray][antenna], gain included
};

} // namespace gr::noncoherent
