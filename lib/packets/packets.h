// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <optional>

/// Packets over frames of fixed size. Each frame's content is a header (the packet's
/// CRC-32, its length, and this fragment's offset), the fragment, and zeros.
namespace gr::noncoherent {

inline constexpr size_t max_packet_bytes = 65535;
inline constexpr size_t fragment_header_bytes = 8;

/// The contents of the frames that carry a packet of 1 to max_packet_bytes bytes.
std::vector<byte_string> split_packet(byte_view packet, size_t content_bytes);

/// Puts packets together again. A packet is delivered only whole and with its own CRC
/// right, so fragments of different packets are never joined.
class reassembler
{
public:
    /// Takes any bytes at all. Returns the packet that they complete, if they do.
    std::optional<byte_string> add(byte_view content);

private:
    byte_string d_packet;
    uint64_t d_checksum = 0;
    size_t d_length = 0;
};

} // namespace gr::noncoherent
