// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/eigen/beams.h"
#include "schemes/eigen/tile_smoother.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// Follows a channel that changes slowly from tile to tile, so that a weak frame can be
/// demodulated coherently.
///
/// A mode's sample is the symbol sent, times its tile's channel, times a phase that is
/// common to the OFDM symbol, in noise. The known symbols, among them the first of every
/// tile, give a first estimate of all three. The demodulator's soft symbols then improve
/// it at each turn of the turbo loop, which is expectation-maximisation.
class channel_tracker
{
public:
    /// Both must outlive this. It works on the beams' latest modes.
    channel_tracker(const frame_layout& layout, const eigen_beams& beams);

    /// Estimates the channel from the known symbols. Returns the SNR that a coherent
    /// demodulator then has, in which the estimate's error counts as noise.
    double acquire();

    /// Whether the estimate found it best to average over only a few rows of tiles.
    bool moves() const { return d_window.rows <= 2 && d_layout.rows() > 6; }

    /// Takes the soft symbols of a coherent pass, and corrects the common phases.
    void take_symbols(const tile_demodulator& demodulator);

    /// [symbol][carrier]: those soft symbols and the known ones, with the common phase.
    std::span<const cfloat> symbols() const { return d_symbols; }

    /// Estimates the channel and the noise again from symbols().
    void refine();

    /// [symbol][carrier]: a PSK point x has the log-likelihood Re(conj(x) metric).
    const cfloat* metrics() const { return d_metrics.data(); }

private:
    double follow_known_symbols();
    void observe(bool known_only);
    double weigh_modes();
    void combine();
    void turn(std::span<cfloat> plane, size_t symbol, cfloat phase) const;

    const frame_layout& d_layout;
    const eigen_beams& d_beams;
    size_t d_tile_symbols, d_first_row;
    std::vector<cfloat> d_known; ///< the known symbols, and 0 elsewhere
    std::vector<bool> d_anchors; ///< OFDM symbols in which every tile has a known symbol
    tile_smoother d_smoother;
    tile_window d_window;
    int d_refinements = 0;
    tile_observations d_seen;
    std::vector<float> d_counts;   ///< [tile]: how many symbols were observed
    std::vector<float> d_energies; ///< [mode][tile]: of their samples
    plane_buffer d_channels;       ///< [mode][tile]
    std::vector<cfloat> d_phases, d_symbols, d_metrics;
};

} // namespace gr::noncoherent
