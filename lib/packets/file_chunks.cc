// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/file_chunks.h"

#include <algorithm>
#include <iterator>
#include <vector>

namespace gr::noncoherent {

namespace {

constexpr uint64_t chunk_mark = 0x4e46; // "NF"

} // namespace

uint32_t stream_checksum(std::istream& file)
{
    uint32_t sum = 0;
    byte_string block(1 << 16);
    for (file.seekg(0); file;) {
        file.read(reinterpret_cast<char*>(block.data()), block.size());
        sum = checksum(byte_view(block).first(file.gcount()), sum);
    }
    file.clear();
    return sum;
}

byte_string file_chunk::packet() const
{
    byte_string bytes;
    append_number(bytes, chunk_mark, 2);
    append_number(bytes, file_checksum, 4);
    append_number(bytes, file_size, 5);
    append_number(bytes, offset, 5);
    bytes.insert(bytes.end(), data.begin(), data.end());
    return bytes;
}

std::optional<file_chunk> file_chunk::parse(byte_view packet)
{
    if (packet.size() < chunk_header_bytes || take_number(packet, 2) != chunk_mark)
        return std::nullopt;
    file_chunk chunk{};
    chunk.file_checksum = take_number(packet, 4);
    chunk.file_size = take_number(packet, 5);
    chunk.offset = take_number(packet, 5);
    chunk.data = packet;
    if (chunk.offset + chunk.data.size() > chunk.file_size)
        return std::nullopt;
    return chunk;
}

void byte_ranges::add(uint64_t begin, uint64_t end)
{
    if (begin == end)
        return;
    auto next = d_ends.upper_bound(begin);
    if (next != d_ends.begin() && std::prev(next)->second >= begin)
        --next;
    for (; next != d_ends.end() && next->first <= end; next = d_ends.erase(next)) {
        begin = std::min(begin, next->first);
        end = std::max(end, next->second);
        d_count -= next->second - next->first;
    }
    d_ends[begin] = end;
    d_count += end - begin;
}

std::vector<std::pair<uint64_t, uint64_t>> byte_ranges::missing(uint64_t size) const
{
    std::vector<std::pair<uint64_t, uint64_t>> holes;
    uint64_t covered = 0;
    for (const auto& [begin, end] : d_ends) {
        if (begin > covered)
            holes.emplace_back(covered, begin);
        covered = end;
    }
    if (covered < size)
        holes.emplace_back(covered, size);
    return holes;
}

bool byte_ranges::covers(uint64_t begin, uint64_t end) const
{
    const auto next = d_ends.upper_bound(begin);
    return next != d_ends.begin() && std::prev(next)->second >= end;
}

} // namespace gr::noncoherent
