// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/matrix.h"

#include <array>
#include <vector>

namespace gr::noncoherent {

/// What a user's trainings say of how its channel changes over a frame.
struct channel_motion {
    double rotation = 0; ///< its carrier offset, in turns per symbol
    double doppler = 0;  ///< the largest shift about that, likewise
    double power = 0;    ///< of a tap, less the noise

    /// [component][training]. The rows are orthonormal, so the components of the taps
    /// that they give have the trainings' noise. Those lost in it are left out.
    matrix analysis;

    /// [symbol][component]: the channel at each symbol, from the components.
    matrix synthesis;
};

/// Interpolates a channel between its trainings. It takes out the carrier offset, picks
/// the Doppler spread under which the trainings are most likely, and expands the channel
/// in the eigenvectors of Clarke's correlation at that spread. A still channel has one
/// component, the mean, so its trainings are averaged.
class fading_tracker
{
public:
    /// The first two trainings are adjacent, and the rest about evenly spaced.
    fading_tracker(const std::vector<size_t>& training_symbols, size_t symbols);

    /// @param taps   one plane for each training
    /// @param noise  the least that the variance of a tap's error can be
    /// @param lag    how many symbols late this user's trainings are
    channel_motion track(const plane_buffer& taps, double noise, size_t lag) const;

private:
    struct spread {
        double doppler;
        eigenmodes modes; ///< of the correlation between trainings
    };

    struct explanation {
        double rotation;
        const spread* fading;
        double noise;
    };

    std::array<double, 2> rotations(const matrix& products) const;
    matrix derotation(double rotation) const;
    explanation likeliest(const matrix& products, double power, double noise) const;

    std::vector<double> d_times;
    double d_step; ///< between trainings, on average
    size_t d_symbols;
    std::vector<spread> d_spreads;
};

} // namespace gr::noncoherent
