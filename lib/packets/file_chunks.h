// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <istream>
#include <map>
#include <optional>
#include <utility>
#include <vector>

/// A file as packets that each say where they belong, so that a lost one costs only its
/// own bytes and a receiver may join a repeating transmission at any time.
namespace gr::noncoherent {

inline constexpr size_t chunk_header_bytes = 16;
inline constexpr uint64_t max_file_bytes = (uint64_t{1} << 40) - 1;

/// The CRC-32 of a whole file.
uint32_t stream_checksum(std::istream& file);

struct file_chunk {
    uint32_t file_checksum; ///< CRC-32 of the whole file, which also tells files apart
    uint64_t file_size;
    uint64_t offset;
    byte_view data;

    byte_string packet() const;

    /// Nothing, unless the packet is a chunk that lies within its file.
    static std::optional<file_chunk> parse(byte_view packet);
};

/// The bytes of a file that have arrived. Memory grows with the holes, not with the file.
class byte_ranges
{
public:
    void add(uint64_t begin, uint64_t end);
    bool covers(uint64_t begin, uint64_t end) const;
    uint64_t count() const { return d_count; }

    /// The holes below `size`, as [begin, end).
    std::vector<std::pair<uint64_t, uint64_t>> missing(uint64_t size) const;

private:
    std::map<uint64_t, uint64_t> d_ends; ///< by beginning; no two ranges touch
    uint64_t d_count = 0;
};

} // namespace gr::noncoherent
