// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/filter.h"

#include <cstdint>
#include <string_view>
#include <vector>

namespace gr::noncoherent {

/// Tiles to learn from, sorted by column.
struct training_tiles {
    std::vector<int32_t> positions; ///< [tile][T], within a plane
    std::vector<size_t> first;      ///< each column's first tile, and then their number
    std::vector<float> scales;      ///< each tile's samples are multiplied by this
};

/// The beams of a range of tile columns.
struct subband_beams {
    size_t first_column;
    size_t end_column;
    matrix filter;           ///< each output has unit noise and interference
    std::vector<double> snr; ///< each output's mean signal power, strongest first
};

enum class beam_method {
    /// The inputs are already modes, with independent noise.
    none,
    /// As the combiner class describes.
    adaptive,
    /// Jacobsen, Barriac and Madhow's: over the whole band, project on the dominant modes
    /// of
    /// R, solve (A, R), and keep the correlators whose eigenvalue exceeds 0.5.
    paper,
};

beam_method beam_method_named(std::string_view name);

struct combiner_options {
    beam_method method = beam_method::adaptive;
    size_t subbands = 0; ///< 0 chooses
    size_t modes = 0;    ///< 0 chooses

    /// 0 estimates it. Only a simulation's reference receiver is told the power of the
    /// noise, which it then takes to be white.
    double known_noise = 0;
};

/// DMMSE beams with the number of subbands and of modes chosen from the data.
///
/// Each tile gives a least-squares channel p and a residual. Over a subband, the
/// residuals give Q, the covariance of noise and interference, and the channels give A.
/// The beams are the generalised eigenvectors of (A, Q). Those are the paper's, of (A, R
/// = A + Q), but taking both matrices from the same samples stops a beam from cancelling
/// its own signal, which would limit the SINR to about the number of pilots per antenna.
class combiner
{
public:
    combiner(size_t T, const combiner_options& options);

    /// @param symbols  a plane of the symbols sent, or of estimates of them, to within a
    ///                 phase for each tile
    /// @param strips    the most subbands to try
    std::vector<subband_beams> train(input_planes y,
                                     const training_tiles& tiles,
                                     const cfloat* symbols,
                                     size_t strips);

    /// The paper's beams. The dominant modes are those of `frame`.
    subband_beams train_as_paper(input_planes y,
                                 const training_tiles& tiles,
                                 const cfloat* symbols,
                                 const region& frame);

    /// The mean of y y^H over the tiles of the last training.
    matrix input_covariance() const;

private:
    /// Sums over the tiles of a range of columns.
    struct statistics {
        size_t first_column, end_column, first_tile, end_tile;
        matrix samples;  ///< of y y^H
        matrix channels; ///< of p p^H

        size_t tiles() const { return end_tile - first_tile; }
    };

    /// A subband with the whitener of its Q, corrected for the number of samples behind
    /// it.
    struct candidate {
        statistics sums;
        matrix whiten;
        double channel_noise; ///< the noise in each whitened entry of p
    };

    bool suppresses() const { return d_options.method != beam_method::none; }
    void measure(input_planes y,
                 const training_tiles& tiles,
                 const cfloat* symbols,
                 size_t strips);
    std::vector<candidate> split(size_t subbands) const;
    double predicted_rate(const std::vector<candidate>& subbands);
    subband_beams beams(const candidate& subband) const;

    size_t d_T;
    combiner_options d_options;
    plane_buffer d_samples, d_channels, d_whitened;
    volk::vector<cfloat> d_symbols, d_products;
    std::vector<statistics>
        d_strips; ///< the narrowest subbands, of which others are made
};

} // namespace gr::noncoherent
