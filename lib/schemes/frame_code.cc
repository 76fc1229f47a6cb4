// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_code.h"
#include "packets/packets.h"
#include "support/generator.h"
#include "support/require.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <span>
#include <vector>

namespace gr::noncoherent {

frame_code::frame_code(const waveform_settings& s, size_t channel_bits)
    : frame_code(design_code(s.code, s.code_rate, s.on_air_format == 1 ? 0.25 : 0.16),
                 channel_bits,
                 s.link_id)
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

int frame_code::payload_bytes(const waveform_settings& s) const
{
    require(content_bytes() >= least_content_bytes(s.on_air_format),
            "a frame has no room for a payload; raise data_symbols or code_rate");
    return payload_bytes_in(content_bytes(), s.on_air_format);
}

void frame_code::scramble(byte_string& data) const
{
    std::transform(data.begin(), data.end(), d_scrambler.begin(), data.begin(),
                   std::bit_xor());
}

std::vector<uint8_t> frame_code::encode(byte_view content) const
{
    byte_string data(content.begin(), content.end());
    append_number(data, checksum(content), checksum_bytes);
    scramble(data);
    return d_code.encode(data);
}

/// The CRC that was received, XOR the one that the content has.
uint32_t frame_code::syndrome(byte_string decisions) const
{
    scramble(decisions);
    byte_view trailer = byte_view(decisions).last(checksum_bytes);
    return take_number(trailer, checksum_bytes) ^
           checksum(byte_view(decisions).first(content_bytes()));
}

bool frame_code::open(byte_string& decisions) const
{
    const bool right = syndrome(decisions) == 0;
    scramble(decisions);
    decisions.resize(content_bytes());
    return right;
}

/// A CRC is linear, so an event changes the syndrome alike whatever else is undone.
void frame_code::repair(byte_string& decisions,
                        std::span<const error_event> events,
                        size_t combined) const
{
    const auto flip = [&](const error_event& event) {
        for (const size_t bit : event)
            decisions[bit / 8] ^= 0x80 >> bit % 8;
    };
    uint32_t left = syndrome(decisions);
    std::vector<uint32_t> changes;
    for (const error_event& event : events) {
        flip(event);
        changes.push_back(syndrome(decisions) ^ left);
        if (changes.back() == left)
            return;
        flip(event);
    }
    // In the order of a Gray code, each combination is one event from the last.
    unsigned tried = 0;
    while (left != 0 && ++tried < 1u << std::min(combined, events.size()))
        left ^= changes[std::countr_zero(tried)];
    for (size_t i = 0; left == 0 && i < events.size(); ++i)
        if ((tried ^ tried >> 1) >> i & 1)
            flip(events[i]);
}

} // namespace gr::noncoherent
