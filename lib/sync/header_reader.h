// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/header.h"
#include "spatial/matrix.h"

#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Tells a frame of on-air format 2 from one of format 1, and reads its header.
///
/// The preamble's copies give the noise and interference in a few subbands, and their
/// mean gives the channel. The header is then combined coherently, which a payload of
/// differential PSK is not, and so works at a lower SNR than any payload.
class header_reader
{
public:
    explicit header_reader(const waveform_settings& settings);

    /// `symbols` is [antenna][symbol][carrier], up to the header's end at least. A header
    /// that names a longer frame than the waveform's is returned like any other.
    std::optional<frame_header> read(input_planes symbols);

    /// Turns a frame as it was on the air into the one that its scheme encoded, and fills
    /// up each plane of `frame` with zeros.
    void remove(const frame_header& header,
                const plane_buffer& on_air,
                output_planes frame) const;

private:
    /// Which symbols to go by.
    struct attempt {
        int first_reference; ///< from this symbol of the preamble on
        int symbols;         ///< of the header
    };

    double measure_preamble(input_planes symbols);
    void combine(input_planes symbols, const attempt& use, double snr);
    std::optional<frame_header> decide(size_t chips, double snr) const;

    size_t d_carriers, d_added_symbols;
    size_t d_elements; ///< of the waveform's frame on one antenna
    header_chips d_chips;
    std::vector<cfloat> d_known;    ///< the preamble's conjugate
    std::vector<matrix> d_inverses; ///< of each subband's noise covariance
    plane_buffer d_reduced, d_scratch, d_channels, d_sums, d_differences, d_beams;
    std::vector<cfloat> d_combined;
    std::vector<float> d_soft; ///< of each chip, descrambled
};

} // namespace gr::noncoherent
