// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/file_chunks.h"

#include <cstddef>
#include <cstdint>

#include <functional>
#include <map>

#include <optional>
#include <string>
#include <vector>

/// Erasure repair of a file, as docs/on-air-format.md specifies. The file's chunks form
/// blocks. A repair packet is a pseudo-random linear combination, over GF(256), of the
/// chunks of one block. There is no end to fresh ones, and any of them stands in for any
/// lost chunk of its block. ISA-L does the arithmetic.
namespace gr::noncoherent {

inline constexpr size_t repair_header_bytes = 21;

/// Larger blocks waste fewer packets, since losses even out over a block. But each byte
/// costs this many multiplications to make, and at most twice as many to recover.
inline constexpr size_t max_block_chunks = 512;

/// How a file is cut up. Its last chunk counts as filled up with zeros.
struct block_layout {
    uint64_t file_size;
    size_t chunk_bytes;
    size_t block_chunks; ///< in each block but the last

    /// Blocks that are as large and as equal as they can be.
    static block_layout even(uint64_t file_size, size_t chunk_bytes);

    uint64_t chunks() const { return (file_size + chunk_bytes - 1) / chunk_bytes; }
    uint64_t blocks() const { return (chunks() + block_chunks - 1) / block_chunks; }
    size_t chunks_in(uint64_t block) const;

    /// Of a chunk in the file.
    uint64_t offset(uint64_t block, size_t chunk) const
    {
        return (block * block_chunks + chunk) * chunk_bytes;
    }

    /// The bytes of the file that the chunk at this offset holds.
    size_t length_at(uint64_t offset) const;

    bool operator==(const block_layout&) const = default;
};

struct repair_packet {
    uint32_t file_checksum;
    block_layout layout;
    uint64_t block;
    uint32_t number; ///< within the block
    byte_view data;  ///< layout.chunk_bytes of it

    byte_string packet() const;

    /// Nothing, unless the packet is a repair packet of a block that lies within its
    /// file.
    static std::optional<repair_packet> parse(byte_view packet);
};

/// The data of a block's repair packets from `first` on.
/// @param chunks  all of the block's, each filled up to the same length
std::vector<byte_string> combine_chunks(std::vector<byte_string>& chunks,
                                        uint64_t block,
                                        uint32_t first,
                                        size_t count);

/// Recovers one file's missing chunks. Repair packets wait on disk until their block has
/// enough. In memory there is one block at a time, and 16 bytes for each waiting packet.
class repair_decoder
{
public:
    /// Fills `chunk` from this offset of the file, with zeros beyond its end.
    using file_reader = std::function<void(uint64_t offset, byte_string& chunk)>;

    struct recovered_chunk {
        uint64_t offset;
        byte_string data;
    };

    /// @param spill_path  a file for the waiting packets, which goes with this object
    repair_decoder(const block_layout& layout, std::string spill_path);
    repair_decoder(const repair_decoder&) = delete;
    ~repair_decoder();

    const block_layout& layout() const { return d_layout; }

    /// Keeps a packet if its block can use it, and says so. Throws std::runtime_error if
    /// the disk fails.
    bool add(const repair_packet& packet, const byte_ranges& arrived);

    /// All that a block lacks, once it has enough packets; until then nothing.
    std::vector<recovered_chunk>
    recover(uint64_t block, const byte_ranges& arrived, const file_reader& read);

private:
    struct waiting_packet {
        uint32_t number;
        uint64_t place; ///< in the spill file
    };

    std::vector<size_t> missing_chunks(uint64_t block, const byte_ranges& arrived) const;
    std::vector<byte_string> equations(uint64_t block,
                                       const std::vector<size_t>& missing,
                                       const file_reader& read);

    block_layout d_layout;
    std::string d_spill_path;
    uint64_t d_spilled = 0;                                    ///< bytes
    std::map<uint64_t, std::vector<waiting_packet>> d_waiting; ///< by block
};

} // namespace gr::noncoherent
