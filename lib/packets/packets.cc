// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/packets.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace gr::noncoherent {
namespace {

/// The packet's CRC-32, its length, and this fragment's offset.
constexpr size_t fragment_header_bytes = 8;

// In format 2, the first byte of a record says what it is. Below long_mark it is the
// length of a whole packet, and 0 ends the frame.
constexpr uint8_t long_mark = 0x80;     ///< plus the upper 6 bits of a 14-bit length
constexpr uint8_t fragment_mark = 0xc0; ///< before a fragment, as in format 1
constexpr size_t longest_whole = (1 << 14) - 1;

size_t record_bytes(size_t length) { return length + (length < long_mark ? 1 : 2); }

} // namespace

size_t least_content_bytes(int on_air_format)
{
    return fragment_header_bytes + (on_air_format == 1 ? 1 : 2);
}

int payload_bytes_in(size_t content_bytes, int on_air_format)
{
    const size_t in_fragment = content_bytes + 1 - least_content_bytes(on_air_format);
    const size_t whole =
        std::min(longest_whole, content_bytes - (content_bytes <= long_mark ? 1 : 2));
    return static_cast<int>(on_air_format == 1 ? in_fragment
                                               : std::max(in_fragment, whole));
}

void packet_packer::begin(size_t room)
{
    d_room = room;
    d_content.clear();
    if (busy())
        add_fragment();
}

bool packet_packer::accepts(size_t length) const
{
    if (d_content.empty() || d_format == 1)
        return d_content.empty();
    const size_t left = d_room - d_content.size();
    if (length <= longest_whole && record_bytes(length) <= d_room)
        return record_bytes(length) <= left;
    return left > 1 + fragment_header_bytes;
}

void packet_packer::add(byte_view packet)
{
    const size_t length =
        in_range("the length of a packet", packet.size(), 1, max_packet_bytes);
    if (d_format == 2 && length <= longest_whole && record_bytes(length) <= d_room) {
        append_number(d_content, length < long_mark ? length : long_mark << 8 | length,
                      record_bytes(length) - length);
        d_content.insert(d_content.end(), packet.begin(), packet.end());
        return;
    }
    d_packet.assign(packet.begin(), packet.end());
    d_checksum = checksum(packet);
    d_sent = 0;
    add_fragment();
}

/// A fragment runs to the end of its packet or of the frame.
void packet_packer::add_fragment()
{
    if (d_format == 2)
        d_content.push_back(fragment_mark);
    append_number(d_content, d_checksum, 4);
    append_number(d_content, d_packet.size(), 2);
    append_number(d_content, d_sent, 2);
    const size_t count = std::min(d_room - d_content.size(), d_packet.size() - d_sent);
    d_content.insert(d_content.end(), &d_packet[d_sent],
                     d_packet.data() + d_sent + count);
    d_sent += count;
}

std::optional<byte_string> packet_packer::finish()
{
    return d_content.empty() ? std::nullopt : std::optional(std::exchange(d_content, {}));
}

/// Removes a fragment from the front of `content`, or all of that if it is none.
void reassembler::add_fragment(byte_view& content, std::vector<byte_string>& packets)
{
    byte_view rest = std::exchange(content, {});
    if (rest.size() <= fragment_header_bytes)
        return;
    const uint64_t sum = take_number(rest, 4);
    const size_t length = take_number(rest, 2), offset = take_number(rest, 2);
    if (offset >= length)
        return;
    const byte_view fragment = rest.first(std::min(rest.size(), length - offset));
    content = rest.subspan(fragment.size());
    if (offset == 0) {
        d_packet.clear();
        d_checksum = sum;
        d_length = length;
    }
    if (sum != d_checksum || length != d_length || offset != d_packet.size())
        return;
    d_packet.insert(d_packet.end(), fragment.begin(), fragment.end());
    if (d_packet.size() == length && checksum(d_packet) == d_checksum)
        packets.push_back(std::exchange(d_packet, {}));
}

std::vector<byte_string> reassembler::add(byte_view content, int on_air_format)
{
    std::vector<byte_string> packets;
    if (on_air_format == 1)
        add_fragment(content, packets);
    while (on_air_format == 2 && content.size() > 1) {
        size_t length = take_number(content, 1);
        if (length == fragment_mark) {
            add_fragment(content, packets);
            continue;
        }
        if (length >= long_mark)
            length = (length - long_mark) << 8 | take_number(content, 1);
        if (length == 0 || length > std::min(longest_whole, content.size()))
            break;
        packets.emplace_back(content.begin(), content.begin() + length);
        content = content.subspan(length);
    }
    return packets;
}

} // namespace gr::noncoherent
