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
/// gain, a Laplacian or uniform angle and a Doppler shift from Clarke's model, and
/// perhaps a direct one.
class multipath
{
public:
    /// The settings give the array, its skews, the scaling, and the units.
    multipath(const emitter& source,
              const waveform_settings& format,
              const channel_settings& settings,
              generator random);

    /// The delays that have a tap, in increasing order. A ray between two samples
    /// has taps on both sides, so the first may be negative.
    const std::vector<int>& delays() const { return d_delays; }

    /// How many samples the first tap reaches into the future, and the last into the
    /// past.
    size_t lookahead() const { return std::max(0, -d_delays.front()); }
    size_t memory() const { return std::max(0, d_delays.back()); }

    /// [antenna][tap] where the emitter now is, of unit power per antenna.
    std::vector<cdouble> taps() const;

    /// The same as [frequency][antenna], at frequencies in turns per sample.
    std::vector<cdouble> response(const std::vector<double>& frequencies) const;

    /// Moves the emitter on, or back. A wavelength is one turn of the largest Doppler
    /// shift, so the fading depends on the distance alone, at whatever speeds.
    void move(double wavelengths);

    /// Turns all clusters together, so that the first comes from `degrees`.
    void set_angle(double degrees);

private:
    struct ray {
        double delay;
        double angle;   ///< degrees from the first cluster's
        double doppler; ///< as a share of the largest
        cdouble gain;
        cdouble turn = 1; ///< by the whole distance so far
        cdouble step = 1; ///< by d_stride
    };

    /// How the rays of one delay reach one antenna: at one tap, or through an
    /// interpolator from it on.
    struct arrival {
        size_t tap;
        std::optional<int> phase;
    };

    void draw_rays(const emitter& source, double sample_rate, generator& random);
    void place_taps(const std::vector<double>& skews);

    size_t d_antennas;
    double d_spacing;
    bool d_unscaled;
    double d_expected_power = 0; ///< of all rays, over all seeds
    std::vector<double> d_band; ///< where a still channel is normalised; turns per sample
    double d_still_gain = 1;    ///< which does that
    double d_distance = 0;      ///< wavelengths
    double d_stride = 0;        ///< the last move
    std::vector<int> d_delays;
    std::vector<ray> d_rays;
    std::vector<size_t> d_ends;       ///< of each run of rays that share a delay
    std::vector<arrival> d_arrivals;  ///< [run][antenna]
    std::vector<cdouble> d_responses; ///< [ray][antenna], gain included
};

} // namespace gr::noncoherent
