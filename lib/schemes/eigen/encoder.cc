// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/encoder.h"
#include "modem/psk.h"

#include <vector>

namespace gr::noncoherent {

eigen_encoder::eigen_encoder(const waveform_settings& s)
    : eigen_encoder(frame_layout(s), frame_code(s, frame_layout(s).channel_bits()))
{
}

eigen_encoder::eigen_encoder(const frame_layout& layout, const frame_code& code)
    : d_layout(layout),
      d_code(code),
      d_bits(psk_bits(layout.order())),
      d_points(psk_points(layout.order()))
{
}

std::vector<cfloat> eigen_encoder::encode(byte_view content) const
{
    const std::vector<uint8_t> bits = d_code.encode(content);
    const auto positions = d_layout.data_positions();
    const size_t T = d_layout.tile_size();
    std::vector<cfloat> frame = d_layout.background();

    auto bit = bits.begin();
    for (size_t tile = 0; tile < positions.size(); tile += T) {
        const cfloat reference = frame[positions[tile]];
        size_t phase = 0;
        for (size_t t = 1; t < T; ++t) {
            unsigned label = 0;
            for (int i = 0; i < d_bits; ++i)
                label = 2 * label + *bit++;
            phase = (phase + gray_advance(label)) & (d_points.size() - 1);
            frame[positions[tile + t]] = reference * d_points[phase];
        }
    }
    return frame;
}

} // namespace gr::noncoherent
