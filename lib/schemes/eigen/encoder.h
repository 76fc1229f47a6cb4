// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_layout.h"
#include "schemes/frame_code.h"

#include <vector>

namespace gr::noncoherent {

/// A frame's content to its symbols: coding, then differential PSK along each tile's
/// path.
class eigen_encoder
{
public:
    explicit eigen_encoder(const waveform_settings& settings);
    eigen_encoder(const frame_layout& layout, const frame_code& code);

    const frame_layout& layout() const { return d_layout; }
    size_t content_bytes() const { return d_code.content_bytes(); }

    /// [symbol][carrier], preamble included. `content` has content_bytes() bytes.
    std::vector<cfloat> encode(byte_view content) const;

private:
    frame_layout d_layout;
    frame_code d_code;
    int d_bits;
    std::vector<cfloat> d_points;
};

} // namespace gr::noncoherent
