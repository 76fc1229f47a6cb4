// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/noncoherent/sample_array.h>

#include <string>
#include <vector>

/// What the spatial blocks compute, on arrays and with no flowgraph. These functions run
/// the blocks' own code, and throw std::invalid_argument for a wrong shape or setting. A
/// NaN or infinite sample counts as zero.
namespace gr::noncoherent {

/// The mean of y y^H over [antenna][sample], as from covariance_estimator.
NONCOHERENT_API sample_array covariance(const sample_view& samples);

/// Ways to combine the antennas. The output of the beam with weights c is c^H y.
struct beam_set {
    std::vector<double> eigenvalues; ///< all of them, largest first
    sample_array weights;            ///< [beam][antenna], strongest first
};

/// The strongest eigenvectors of a covariance, each of unit norm: eigen_projector's
/// beams. \param num_modes  how many; 0 for all
NONCOHERENT_API beam_set eigenbeams(const sample_view& covariance, int num_modes = 0);

/// dmmse_suppressor's beams for one window, which pass the pilots' sender and null the
/// rest. Each output has unit power.
/// \param symbols  a row for each antenna, which holds [symbol][carrier]
/// \param pilots   [symbol][carrier]: the known symbols, and 0 where there are none
NONCOHERENT_API beam_set dmmse_weights(const sample_view& symbols,
                                       const sample_view& pilots,
                                       int tile_symbols,
                                       int tile_carriers,
                                       int num_outputs = 1);

/// zc_channel_estimator's taps: for each training, [user][antenna][tap] in one row. That
/// block's header describes the arguments.
/// \param trainings  a row for each antenna, which holds one period of each training
NONCOHERENT_API sample_array estimate_channels(const sample_view& trainings,
                                               int num_users,
                                               int num_taps,
                                               int length,
                                               int root = 1,
                                               const std::string& method = "mvue",
                                               const std::vector<double>& gains = {},
                                               const std::vector<double>& zetas = {},
                                               int averaged_taps = 0,
                                               int memory = 200);

} // namespace gr::noncoherent
