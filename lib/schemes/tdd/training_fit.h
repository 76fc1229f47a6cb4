// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/tdd/training_plan.h"
#include "spatial/matrix.h"
#include "support/fourier.h"

#include <cmath>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Least-squares taps from the trainings of a tdd frame.
///
/// Correlating with the pilot would give them outright if it filled the band. With guard
/// carriers every path has sidelobes, which reach the other users' delays, so the taps of
/// all users are fitted together, by conjugate gradients that start from the correlation.
/// Frames are [antenna][symbol][carrier], and delays count from the synchroniser's.
class training_fit
{
public:
    training_fit(const training_plan& plan, size_t antennas);

    /// Adds the power at each cyclic delay of one training symbol to `power`, which has
    /// fft_size values. The band is tapered, so sidelobes are low. A lone path adds its
    /// power per carrier to its own delay.
    void add_profile(const cfloat* symbol, std::span<float> power);

    /// Finds the run of delays that holds every user's paths, and fits taps to it.
    void fit(input_planes frame);

    /// One plane for each training, of [antenna][tap].
    plane_buffer& taps(size_t user) { return d_taps[user]; }

    /// The covariance on one carrier of what the taps leave unexplained: noise, and
    /// interference from outside the link.
    const matrix& noise() const { return d_noise; }

    /// The same for equal subbands, from the lowest up: as many as tell more than chance
    /// would. An interferer's echoes, or a filter before the receiver, make them differ.
    std::vector<matrix> subband_noise() const;

    /// The variance of a tap's error, for noise of unit power on each carrier.
    double tap_noise() const { return d_plan.carriers / std::pow(d_plan.fft_size, 2.0); }

    /// One antenna's taps to its response on each carrier.
    void respond(const cfloat* taps, cfloat* response);

private:
    /// The taps of one group's users, side by side.
    struct unknowns {
        std::vector<size_t> bins; ///< cyclic delays
        std::vector<float> ridge; ///< about noise over signal, for each
    };

    void place_taps(input_planes frame);
    matrix noise_in(size_t subband, size_t subbands) const;
    void solve(const unknowns& group, cfloat* symbol);
    const cfloat* to_delays(const cfloat* carriers);
    void to_carriers(std::span<const size_t> bins, const cfloat* taps, cfloat* carriers);

    training_plan d_plan;
    fourier d_forward, d_backward;
    std::vector<cfloat> d_despread, d_tapered; ///< the conjugate pilot
    std::vector<unknowns> d_groups;
    std::vector<plane_buffer> d_taps;
    plane_buffer d_residuals;
    double d_snapshots; ///< of independent noise in the residuals
    double d_floor = 0; ///< the least noise that an antenna is believed to have
    matrix d_noise;
    volk::vector<cfloat> d_band, d_solution, d_gradient, d_direction, d_image;
};

} // namespace gr::noncoherent
