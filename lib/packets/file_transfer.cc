// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/file_transfer.h"
#include "packets/packets.h"
#include "support/require.h"

#include <unistd.h>

#include <cstring>
#include <filesystem>

namespace gr::noncoherent {

namespace fs = std::filesystem;

namespace {

uint32_t stream_checksum(std::istream& file)
{
    boost::crc_32_type crc;
    std::vector<char> block(1 << 16);
    for (file.seekg(0); file;) {
        file.read(block.data(), block.size());
        crc.process_bytes(block.data(), file.gcount());
    }
    file.clear();
    return crc.checksum();
}

void check_written(const std::ios& file)
{
    if (!file)
        throw std::runtime_error(std::strerror(errno));
}

} // namespace

file_splitter::file_splitter(const std::string& path, size_t packet_bytes)
    : d_path(path),
      d_room(in_range(
                 "packet_bytes", packet_bytes, chunk_header_bytes + 1, max_packet_bytes) -
             chunk_header_bytes)
{
    std::error_code error;
    const auto status = fs::status(path, error);
    require(!error, path + ": " + error.message());
    require(fs::is_regular_file(status), path + ": only a regular file can be sent");
    d_file.open(path, std::ios::binary);
    require(d_file.is_open(), path + ": cannot be opened for reading");
    d_size = in_range(path + ": the size", fs::file_size(path), 0, max_file_bytes);
    d_checksum = stream_checksum(d_file);
}

byte_string file_splitter::packet(uint64_t index)
{
    const uint64_t offset = index * d_room;
    byte_string data(std::min<uint64_t>(d_room, d_size - offset));
    d_file.seekg(offset);
    if (!d_file.read(reinterpret_cast<char*>(data.data()), data.size()))
        throw std::runtime_error(d_path + ": the file shrank while it was being sent");
    return file_chunk{d_checksum, d_size, offset, data}.packet();
}

file_assembler::file_assembler(std::string path)
    : d_path(std::move(path)), d_partial(d_path + ".part")
{
    require(!d_path.empty(), "path must name the file to write");
    const fs::path folder = fs::absolute(d_path).parent_path();
    require(fs::is_directory(folder) && access(folder.c_str(), W_OK) == 0,
            d_path + ": its folder does not exist or cannot be written");
    require(!fs::exists(d_path) || fs::is_regular_file(d_path),
            d_path + ": not a regular file");
}

void file_assembler::start(const file_chunk& chunk)
{
    d_progress.started = true;
    d_progress.size = chunk.file_size;
    d_checksum = chunk.file_checksum;
    d_file.open(d_partial,
                std::ios::binary | std::ios::in | std::ios::out | std::ios::trunc);
    check_written(d_file);
    fs::resize_file(d_partial, chunk.file_size);
}

void file_assembler::finish()
{
    if (stream_checksum(d_file) != d_checksum)
        throw std::runtime_error(
            "the whole file's CRC is wrong; did it change while it was sent?");
    d_file.close();
    check_written(d_file);
    fs::rename(d_partial, d_path);
    d_progress.complete = true;
}

void file_assembler::add(byte_view packet)
{
    const auto chunk = file_chunk::parse(packet);
    if (!chunk || (d_progress.started && (chunk->file_checksum != d_checksum ||
                                          chunk->file_size != d_progress.size))) {
        ++d_progress.other_packets;
        return;
    }
    if (d_progress.complete || !d_progress.error.empty())
        return;
    try {
        if (!d_progress.started)
            start(*chunk);
        d_file.seekp(chunk->offset);
        d_file.write(reinterpret_cast<const char*>(chunk->data.data()),
                     chunk->data.size());
        check_written(d_file.flush());
        d_ranges.add(chunk->offset, chunk->offset + chunk->data.size());
        if (d_ranges.count() == d_progress.size)
            finish();
    } catch (const std::runtime_error& error) {
        d_progress.error = error.what();
    }
}

file_progress file_assembler::progress() const
{
    file_progress now = d_progress;
    now.received = d_ranges.count();
    now.missing = d_ranges.missing(now.size);
    return now;
}

} // namespace gr::noncoherent
