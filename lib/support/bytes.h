// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <span>
#include <vector>

/// Header fields. Numbers go on the air most significant byte first.
namespace gr::noncoherent {

using byte_string = std::vector<uint8_t>;
using byte_view = std::span<const uint8_t>;

inline void append_number(byte_string& to, uint64_t value, size_t bytes)
{
    while (bytes-- > 0)
        to.push_back(static_cast<uint8_t>(value >> (8 * bytes)));
}

/// Reads a number and removes it from the front of `from`, which must be long enough.
inline uint64_t take_number(byte_view& from, size_t bytes)
{
    uint64_t value = 0;
    for (const uint8_t byte : from.first(bytes))
        value = value << 8 | byte;
    from = from.subspan(bytes);
    return value;
}

/// The CRC-32 of Ethernet and zlib.
/// @param earlier  that of the bytes before these
uint32_t checksum(byte_view bytes, uint32_t earlier = 0);

} // namespace gr::noncoherent
