// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/repair.h"
#include "support/generator.h"

#include <isa-l/erasure_code.h>

#include <algorithm>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <stdexcept>
#include <utility>

namespace gr::noncoherent {
namespace {

constexpr uint64_t repair_mark = 0x4e52; // "NR"

/// As many packets as are missing fail to be independent once in 255, and each further
/// one makes that 256 times rarer. A block that fails with this many to spare has been
/// sent nonsense, and starts afresh, which bounds the work that a packet can cause.
constexpr size_t spare_packets = 4;

/// What each chunk of a block is multiplied by in one repair packet.
byte_string coefficients(uint64_t block, uint32_t number, size_t chunks)
{
    generator random(generator(block).next() + number);
    return random_bytes(chunks, random);
}

/// rows[i] += factors[i] * source, over GF(256).
void add_multiples(byte_string& source, byte_string factors, std::vector<uint8_t*> rows)
{
    constexpr size_t table_bytes = 32; // that ISA-L needs for each factor
    byte_string tables(table_bytes * rows.size());
    if (rows.empty())
        return;
    ec_init_tables(1, rows.size(), factors.data(), tables.data());
    ec_encode_data_update(source.size(), 1, rows.size(), 0, tables.data(), source.data(),
                          rows.data());
}

/// Gauss-Jordan elimination. Each row is `unknowns` coefficients and then data. On
/// success the data of row i is unknown i.
bool solve(std::vector<byte_string>& rows, size_t unknowns)
{
    for (size_t column = 0; column < unknowns; ++column) {
        const auto pivot =
            std::find_if(rows.begin() + column, rows.end(),
                         [&](const byte_string& row) { return row[column] != 0; });
        if (pivot == rows.end())
            return false;
        std::swap(*pivot, rows[column]);
        byte_string unit(rows[column].size());
        add_multiples(rows[column], {gf_inv(rows[column][column])}, {unit.data()});

        byte_string factors;
        std::vector<uint8_t*> others;
        for (byte_string& row : rows) {
            factors.push_back(row[column]);
            others.push_back(row.data());
        }
        add_multiples(unit, std::move(factors), std::move(others));
        rows[column] = std::move(unit);
    }
    return true;
}

void check_disk(const std::ios& file)
{
    if (!file)
        throw std::runtime_error(std::strerror(errno));
}

} // namespace

block_layout block_layout::even(uint64_t file_size, size_t chunk_bytes)
{
    block_layout layout{file_size, chunk_bytes, max_block_chunks};
    if (file_size > 0)
        layout.block_chunks = (layout.chunks() + layout.blocks() - 1) / layout.blocks();
    return layout;
}

size_t block_layout::chunks_in(uint64_t block) const
{
    return std::min<uint64_t>(block_chunks, chunks() - block * block_chunks);
}

size_t block_layout::length_at(uint64_t offset) const
{
    return std::min<uint64_t>(chunk_bytes, file_size - offset);
}

byte_string repair_packet::packet() const
{
    byte_string bytes;
    append_number(bytes, repair_mark, 2);
    append_number(bytes, file_checksum, 4);
    append_number(bytes, layout.file_size, 5);
    append_number(bytes, layout.block_chunks, 2);
    append_number(bytes, block, 4);
    append_number(bytes, number, 4);
    bytes.insert(bytes.end(), data.begin(), data.end());
    return bytes;
}

std::optional<repair_packet> repair_packet::parse(byte_view packet)
{
    if (packet.size() <= repair_header_bytes || take_number(packet, 2) != repair_mark)
        return std::nullopt;
    repair_packet repair{};
    repair.file_checksum = take_number(packet, 4);
    repair.layout.file_size = take_number(packet, 5);
    repair.layout.block_chunks = take_number(packet, 2);
    repair.block = take_number(packet, 4);
    repair.number = take_number(packet, 4);
    repair.data = packet;
    repair.layout.chunk_bytes = packet.size();
    if (repair.layout.block_chunks == 0 ||
        repair.layout.block_chunks > max_block_chunks ||
        repair.block >= repair.layout.blocks())
        return std::nullopt;
    return repair;
}

std::vector<byte_string> combine_chunks(std::vector<byte_string>& chunks,
                                        uint64_t block,
                                        uint32_t first,
                                        size_t count)
{
    std::vector<byte_string> sums(count, byte_string(chunks[0].size())), weights;
    std::vector<uint8_t*> rows;
    for (size_t i = 0; i < count; ++i) {
        weights.push_back(coefficients(block, first + i, chunks.size()));
        rows.push_back(sums[i].data());
    }
    byte_string factors(count);
    for (size_t chunk = 0; chunk < chunks.size(); ++chunk) {
        for (size_t i = 0; i < count; ++i)
            factors[i] = weights[i][chunk];
        add_multiples(chunks[chunk], factors, rows);
    }
    return sums;
}

repair_decoder::repair_decoder(const block_layout& layout, std::string spill_path)
    : d_layout(layout), d_spill_path(std::move(spill_path))
{
}

repair_decoder::~repair_decoder()
{
    if (d_spilled > 0)
        std::remove(d_spill_path.c_str());
}

std::vector<size_t> repair_decoder::missing_chunks(uint64_t block,
                                                   const byte_ranges& arrived) const
{
    std::vector<size_t> missing;
    for (size_t chunk = 0; chunk < d_layout.chunks_in(block); ++chunk) {
        const uint64_t offset = d_layout.offset(block, chunk);
        if (!arrived.covers(offset, offset + d_layout.length_at(offset)))
            missing.push_back(chunk);
    }
    return missing;
}

bool repair_decoder::add(const repair_packet& packet, const byte_ranges& arrived)
{
    if (packet.layout != d_layout || missing_chunks(packet.block, arrived).empty())
        return false;
    auto& waiting = d_waiting[packet.block];
    if (std::ranges::count(waiting, packet.number, &waiting_packet::number) > 0)
        return false;
    std::ofstream spill(d_spill_path,
                        std::ios::binary |
                            (d_spilled > 0 ? std::ios::app : std::ios::trunc));
    waiting.push_back({packet.number, d_spilled});
    d_spilled += packet.data.size();
    check_disk(
        spill.write(reinterpret_cast<const char*>(packet.data.data()), packet.data.size())
            .flush());
    return true;
}

/// A row for each waiting packet: its coefficients of the missing chunks, and then its
/// data with the other chunks taken out.
std::vector<byte_string> repair_decoder::equations(uint64_t block,
                                                   const std::vector<size_t>& missing,
                                                   const file_reader& read)
{
    const size_t chunks = d_layout.chunks_in(block), bytes = d_layout.chunk_bytes;
    std::vector<byte_string> rows, weights;
    std::vector<uint8_t*> data;
    std::ifstream spill(d_spill_path, std::ios::binary);
    for (const auto& [number, place] : d_waiting[block]) {
        weights.push_back(coefficients(block, number, chunks));
        byte_string& row = rows.emplace_back(missing.size() + bytes);
        std::ranges::transform(missing, row.begin(),
                               [&](size_t chunk) { return weights.back()[chunk]; });
        data.push_back(&row[missing.size()]);
        check_disk(spill.seekg(place).read(reinterpret_cast<char*>(data.back()), bytes));
    }
    byte_string known(bytes), factors(rows.size());
    for (size_t chunk = 0; chunk < chunks; ++chunk) {
        if (std::ranges::binary_search(missing, chunk))
            continue;
        read(d_layout.offset(block, chunk), known);
        for (size_t i = 0; i < rows.size(); ++i)
            factors[i] = weights[i][chunk];
        add_multiples(known, factors, data);
    }
    return rows;
}

std::vector<repair_decoder::recovered_chunk> repair_decoder::recover(
    uint64_t block, const byte_ranges& arrived, const file_reader& read)
{
    const auto waiting = d_waiting.find(block);
    if (waiting == d_waiting.end())
        return {};
    const std::vector<size_t> missing = missing_chunks(block, arrived);
    if (waiting->second.size() < missing.size())
        return {};

    std::vector<byte_string> rows = equations(block, missing, read);
    const bool solved = solve(rows, missing.size());
    if (solved || rows.size() >= missing.size() + spare_packets)
        d_waiting.erase(waiting);
    std::vector<recovered_chunk> chunks;
    for (size_t i = 0; solved && i < missing.size(); ++i) {
        const uint64_t offset = d_layout.offset(block, missing[i]);
        const auto data = rows[i].begin() + missing.size();
        chunks.push_back({offset, {data, data + d_layout.length_at(offset)}});
    }
    return chunks;
}

} // namespace gr::noncoherent
