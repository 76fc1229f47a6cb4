// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_code.h"
#include "support/generator.h"
#include "support/require.h"

namespace gr::noncoherent {

frame_code::frame_code(const waveform_settings& s, size_t channel_bits)
    : frame_code(design_code(s.code, s.code_rate), channel_bits, s.link_id)
{
}

frame_code::frame_code(const code_design& design, size_t channel_bits, int link_id)
    : d_code(design, channel_bits, link_id)
{
    require(d_code.data_bytes() > checksum_bytes,
            "the frame is too short to carry its CRC");
    generator random = format_generator(sequence::scrambler, link_id);
    d_scrambler = random_bytes(d_code.data_bytes(), random);
}

void frame_code::scramble(byte_string& data) const
{
    for (size_t i = 0; i < data.size(); ++i)
        data[i] ^= d_scrambler[i];
}

std::vector<uint8_t> frame_code::encode(byte_view content) const
{
    byte_string data(content.begin(), content.end());
    append_number(data, checksum(content), checksum_bytes);
    scramble(data);
    return d_code.encode(data);
}

bool frame_code::open(byte_string& decisions) const
{
    scramble(decisions);
    byte_view trailer = byte_view(decisions).last(checksum_bytes);
    const uint64_t sent = take_number(trailer, checksum_bytes);
    decisions.resize(content_bytes());
    return sent == checksum(decisions);
}

} // namespace gr::noncoherent
