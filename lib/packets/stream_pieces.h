// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <cstddef>
#include <cstdint>
#include <optional>

namespace gr::noncoherent {

inline constexpr size_t piece_header_bytes = 8;

/// A piece of a byte stream as a packet that says where it belongs, so that the receiver
/// knows how much was lost before it.
struct stream_piece {
    static constexpr uint64_t mark = 0x4e53; // "NS"

    uint64_t offset; ///< in the stream; under 2^48
    byte_view data;

    byte_string packet() const
    {
        byte_string bytes;
        append_number(bytes, mark, 2);
        append_number(bytes, offset, 6);
        bytes.insert(bytes.end(), data.begin(), data.end());
        return bytes;
    }

    /// Nothing, unless the packet is a piece with some data.
    static std::optional<stream_piece> parse(byte_view packet)
    {
        if (packet.size() <= piece_header_bytes || take_number(packet, 2) != mark)
            return std::nullopt;
        const uint64_t offset = take_number(packet, 6);
        return stream_piece{offset, packet};
    }
};

} // namespace gr::noncoherent
