// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/packets.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace gr::noncoherent {

std::vector<byte_string> split_packet(byte_view packet, size_t content_bytes)
{
    require_range("the length of a packet", packet.size(), 1, max_packet_bytes);
    const size_t room = content_bytes - fragment_header_bytes;
    const uint32_t sum = checksum(packet);
    std::vector<byte_string> frames;
    for (size_t offset = 0; offset < packet.size(); offset += room) {
        byte_string& content = frames.emplace_back();
        append_number(content, sum, 4);
        append_number(content, packet.size(), 2);
        append_number(content, offset, 2);
        const auto fragment =
            packet.subspan(offset, std::min(room, packet.size() - offset));
        content.insert(content.end(), fragment.begin(), fragment.end());
        content.resize(content_bytes);
    }
    return frames;
}

std::optional<byte_string> reassembler::add(byte_view content)
{
    if (content.size() <= fragment_header_bytes)
        return std::nullopt;
    const uint64_t sum = take_number(content, 4);
    const size_t length = take_number(content, 2), offset = take_number(content, 2);
    if (offset == 0) {
        d_packet.clear();
        d_checksum = sum;
        d_length = length;
    }
    if (sum != d_checksum || length != d_length || offset != d_packet.size() ||
        offset >= length)
        return std::nullopt;

    const auto fragment = content.first(std::min(content.size(), length - offset));
    d_packet.insert(d_packet.end(), fragment.begin(), fragment.end());
    if (d_packet.size() < length || checksum(d_packet) != d_checksum)
        return std::nullopt;
    return std::exchange(d_packet, {});
}

} // namespace gr::noncoherent
