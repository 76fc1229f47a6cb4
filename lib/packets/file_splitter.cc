// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/file_splitter.h"
#include "packets/packets.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::noncoherent {
namespace {

/// Packets that a block sends in its turn. Each turn reads the whole block, and a
/// receiver may wait for up to one turn of every block.
constexpr uint64_t turn_packets = 8;

} // namespace

file_splitter::file_splitter(const std::string& path,
                             size_t packet_bytes,
                             double repair,
                             uint64_t passes)
    : d_file(path, max_file_bytes), d_passes(passes)
{
    const size_t header = repair > 0 ? repair_header_bytes : chunk_header_bytes;
    require_range("packet_bytes", packet_bytes, header + 1, max_packet_bytes);
    require_range("repair", repair, 0, 100);
    d_layout = block_layout::even(d_file.size(), packet_bytes - header);

    d_per_block = std::max<uint64_t>(1, d_layout.chunks());
    d_repairs = repair > 0 && d_layout.file_size > 0;
    if (d_repairs) {
        d_blocks = d_layout.blocks();
        d_per_block =
            d_layout.block_chunks + std::ceil(d_layout.block_chunks * repair - 1e-9);
    }
}

byte_string file_splitter::read(uint64_t offset)
{
    return d_file.read(offset, d_layout.length_at(offset));
}

byte_string file_splitter::chunk_packet(uint64_t offset)
{
    return file_chunk{d_file.whole_checksum(), d_layout.file_size, offset, read(offset)}
        .packet();
}

byte_string file_splitter::repair_for(uint64_t block, uint64_t number)
{
    const std::pair turn{block, number - number % turn_packets};
    if (turn != d_turn_of) {
        std::vector<byte_string> chunks;
        for (size_t chunk = 0; chunk < d_layout.chunks_in(block); ++chunk)
            chunks.emplace_back(read(d_layout.offset(block, chunk)))
                .resize(d_layout.chunk_bytes);
        d_turn = combine_chunks(chunks, block, turn.second, turn_packets);
        d_turn_of = turn;
    }
    return repair_packet{d_file.whole_checksum(), d_layout, block,
                         static_cast<uint32_t>(number), d_turn[number % turn_packets]}
        .packet();
}

byte_string file_splitter::packet(uint64_t index)
{
    if (!d_repairs)
        return chunk_packet(index % d_per_block * d_layout.chunk_bytes);

    // The last round of turns may be shorter than the others.
    const uint64_t sent =
        index / (turn_packets * d_blocks) * turn_packets; // by each block
    const uint64_t turn = std::min(turn_packets, total_packets() / d_blocks - sent);
    const uint64_t within = index - sent * d_blocks;
    const uint64_t block = within / turn, number = sent + within % turn;
    return number < d_layout.chunks_in(block)
               ? chunk_packet(d_layout.offset(block, number))
               : repair_for(block, number);
}

} // namespace gr::noncoherent
