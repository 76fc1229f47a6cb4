// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_layout.h"
#include "schemes/eigen/tile_demodulator.h"
#include "spatial/combiner.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// The spatial half of the eigen receiver: learns beams from a frame, and projects the
/// frame on them. Nothing carries over from one frame to the next, so phases may jump
/// freely.
class eigen_beams
{
public:
    eigen_beams(const frame_layout& layout, const combiner_options& options);

    /// Learns from the preamble and the pilot tiles, and loads the demodulator. The frame
    /// must stay in place until the next call.
    void train(input_planes frame, tile_demodulator& demodulator);

    /// Learns again from every tile, with the demodulator's soft symbols for pilots. Ten
    /// times the training allows narrower subbands, and shows which tiles an interferer
    /// hit alone.
    void retrain(tile_demodulator& demodulator);

    /// The same with a plane of soft symbols from elsewhere.
    void retrain(std::span<const cfloat> symbols, tile_demodulator& demodulator);

    /// What a tile's modes were multiplied by: under 1 if an interferer hit it.
    float tile_scale(size_t row, size_t column) const
    {
        return d_all.scales[d_all.first[column] + row];
    }

    const std::vector<subband_beams>& subbands() const { return d_subbands; }

    /// The frame, or its strongest modes if it has more planes than max_dimensions.
    input_planes inputs() const { return d_inputs; }

    /// The frame on the beams: [mode][symbol][carrier].
    input_planes modes() const { return d_modes.in(); }

    /// Of the inputs' covariance, largest first; at most max_dimensions of them.
    std::vector<double> input_eigenvalues() const;

    /// [subband][input]: each subband's strongest correlator, of unit norm.
    std::vector<cfloat> strongest_weights() const;

private:
    void project(const tile_demodulator& demodulator);
    void train_on_all(tile_demodulator& demodulator);
    void normalise_symbols();
    void weigh_tiles();
    float residual(size_t tile) const;

    const frame_layout& d_layout;
    beam_method d_method;
    combiner d_combiner;
    training_tiles d_known, d_all;
    std::vector<cfloat> d_symbols;
    input_planes d_inputs; ///< the frame, or d_reduced
    matrix d_reduction;    ///< to the strongest modes of a large array; otherwise empty
    plane_buffer d_reduced, d_modes;
    std::vector<subband_beams> d_subbands;
    std::vector<float> d_mode_noise; ///< per subband, summed over its scaled modes
};

} // namespace gr::noncoherent
