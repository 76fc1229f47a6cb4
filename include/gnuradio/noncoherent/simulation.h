// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/channel_settings.h>
#include <gnuradio/noncoherent/trials.h>

#include <optional>
#include <string>
#include <vector>

/// Experiments on the eigen scheme. They run the encoder and decoder that the blocks run.
namespace gr::noncoherent {

/// The paper's array: uniform and linear, with clusters of equal power and Laplacian
/// spread.
struct array_geometry {
    int antennas = 10;
    double spacing = 0.5;               ///< wavelengths
    double angle_spread = 10;           ///< degrees; twice the Laplacian's scale
    std::vector<double> angles = {0.0}; ///< of the clusters, in degrees
};

/// The eigenvalues of the channel covariance, largest first. They add up to the antennas.
NONCOHERENT_API std::vector<double> mode_powers(const array_geometry& array);

/// Coded frames over block fading: each tile has a Gaussian channel of its own. The
/// receiver learns noise and mode powers from pilot tiles; there is no preamble.
struct fading_experiment {
    /// The mean powers of independent modes. If empty, the receiver has all of `array`.
    std::vector<double> modes;
    array_geometry array;
    std::optional<double> interferer_db; ///< on the array only
    double interferer_angle = 45;

    /// Per mode of unit power, or per antenna. A bit's energy includes each tile's
    /// reference symbol and the CRC, and the pilots if `count_pilots`.
    double ebn0_db = 6;
    bool count_pilots = false;
    double pilot_fraction = 0.02;

    int tile_size = 10;
    int order = 4;
    int coded_bits = 64000; ///< to within a thirtieth row of tiles
    std::string code = "default";
    double code_rate = 0.75;
    std::string demodulator = "joint";
    std::string beams = "adaptive"; ///< on the array
    int num_modes = 0;              ///< on the array; 0 chooses
    int max_iterations = 40;
};

/// A trial is one frame, and gives "ber", "fer", "bits" and "iterations".
NONCOHERENT_API trial_results simulate_fading(const fading_experiment& experiment,
                                              const trial_range& trials);

/// The capacity of parallel block fading with uniform PSK, by exact enumeration of the
/// order^(tile_size - 1) blocks, of which there may be 2^24. A trial is one block, and
/// gives its "information" in bits per symbol. `snr_db` is per mode of unit power.
NONCOHERENT_API trial_results simulate_capacity(const std::vector<double>& modes,
                                                double snr_db,
                                                int tile_size,
                                                int order,
                                                const trial_range& trials);

/// The ideal MMSE filter, which knows both channels, against an interferer of equal
/// power. A trial gives the "signal" and "interference" powers at its output.
NONCOHERENT_API trial_results simulate_ideal_mmse(const array_geometry& array,
                                                  double interferer_angle,
                                                  double snr_db,
                                                  const trial_range& trials);

/// The whole link in the time domain. A trial draws a new channel (the seed in `channel`
/// is ignored), and sends a burst of `frames` through its first emitter after a random
/// silence. It gives "fer", "detected" (the share of frames) and "goodput" (bits per
/// sample).
///
/// The `informed` receiver is a reference: it is told timing, offsets and the noise's
/// power.
NONCOHERENT_API trial_results simulate_link(const waveform& format,
                                            const channel_settings& channel,
                                            int frames,
                                            bool informed,
                                            const trial_range& trials);

} // namespace gr::noncoherent
