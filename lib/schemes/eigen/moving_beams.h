// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_layout.h"
#include "schemes/eigen/tile_demodulator.h"
#include "spatial/neighbourhood.h"

#include <vector>

namespace gr::noncoherent {

/// A beam for every symbol and carrier, for frames in which the signal and an interferer
/// both move. It needs no difference in their levels.
///
/// Around each place, the symbols that are known give the channel h, and what h leaves
/// unexplained gives the covariance Q of noise and interference. The beam is Q^-1 h. At
/// first only the pilots and the first symbol of each tile are known. The turbo loop's
/// soft symbols then stand for all the others, which is expectation-maximisation.
class moving_beams
{
public:
    /// The layout must outlive this.
    explicit moving_beams(const frame_layout& layout);

    /// Finds the beams from the known symbols. Returns their mean SNR. The frame has at
    /// most max_dimensions planes.
    double acquire(input_planes frame);

    /// Finds them again, with the soft symbols of a coherent pass.
    void refine(const tile_demodulator& demodulator);

    /// [symbol][carrier]: a PSK point x has the log-likelihood Re(conj(x) metric).
    const cfloat* metrics() const { return d_metrics.data(); }

private:
    void estimate_channel(const neighbourhood& near);
    void combine(const neighbourhood& near);
    double calibrate(const neighbourhood& near);
    double estimate(const neighbourhood& near);

    grid_shape d_grid;
    std::vector<cfloat> d_known; ///< the known symbols, and 0 elsewhere
    double d_aspect = 1;         ///< how far the neighbourhoods are stretched in time
    double d_noise = 0;          ///< on each input, as the last beams met it
    local_covariance d_covariance;

    plane_buffer d_frame;
    std::vector<cfloat> d_symbols; ///< the known ones, and perhaps soft ones
    std::vector<float> d_observed; ///< 1 where d_symbols counts, and 0 elsewhere
    plane_buffer d_work;           ///< the channel, and then the residual, of each input
    std::vector<cfloat> d_metrics;
    std::vector<float> d_gains; ///< h^H Q^-1 h
    std::vector<float> d_weights, d_errors, d_scratch;
};

} // namespace gr::noncoherent
