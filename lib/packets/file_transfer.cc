// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/file_transfer.h"
#include "packets/packets.h"
#include "support/require.h"

#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <iomanip>
#include <sstream>
#include <stdexcept>
#include <system_error>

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

file_assembler::file_assembler(const file_chunk& chunk, std::string path)
{
    d_progress.started = true;
    d_progress.size = chunk.file_size;
    d_progress.checksum = chunk.file_checksum;
    d_progress.path = std::move(path);
}

void file_assembler::store(const file_chunk& chunk)
{
    const std::string partial = d_progress.path + ".part";
    if (!d_file.is_open()) {
        const auto mode = std::ios::binary | std::ios::in | std::ios::out;
        d_file.open(partial, d_created ? mode : mode | std::ios::trunc);
        check_written(d_file);
    }
    std::error_code error;
    if (!std::exchange(d_created, true))
        fs::resize_file(partial, chunk.file_size, error);
    if (error)
        throw std::runtime_error(error.message());
    d_file.seekp(chunk.offset);
    d_file.write(reinterpret_cast<const char*>(chunk.data.data()), chunk.data.size());
    check_written(d_file.flush());
}

void file_assembler::finish()
{
    if (stream_checksum(d_file) != d_progress.checksum)
        throw std::runtime_error(
            "the whole file's CRC is wrong; did it change while it was sent?");
    d_file.close();
    check_written(d_file);
    fs::rename(d_progress.path + ".part", d_progress.path);
    d_progress.complete = true;
}

void file_assembler::add(const file_chunk& chunk)
{
    if (d_progress.complete || !d_progress.error.empty())
        return;
    try {
        const bool saved = !d_progress.path.empty();
        if (saved)
            store(chunk);
        d_ranges.add(chunk.offset, chunk.offset + chunk.data.size());
        if (saved && d_ranges.count() == d_progress.size)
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

file_collector::file_collector(std::string path, uint64_t max_bytes, bool every_file)
    : d_path(std::move(path)), d_max_bytes(max_bytes), d_every_file(every_file)
{
    require(!d_path.empty(), "path must name the file to write");
    const fs::path folder =
        every_file ? fs::path(d_path) : fs::absolute(d_path).parent_path();
    require(fs::is_directory(folder) && access(folder.c_str(), W_OK) == 0,
            d_path + (every_file ? ": the" : ": its") +
                " folder does not exist or cannot be written");
    require(every_file || !fs::exists(d_path) || fs::is_regular_file(d_path),
            d_path + ": not a regular file");
}

/// Empty for a file that is not to be saved.
std::string file_collector::path_for(const file_chunk& chunk) const
{
    if (chunk.file_size > d_max_bytes || (d_first && !d_every_file))
        return {};
    if (!d_every_file)
        return d_path;
    std::error_code absent;
    for (int copy = 1;; ++copy) {
        std::ostringstream name;
        name << std::hex << std::setfill('0') << std::setw(8) << chunk.file_checksum;
        if (copy > 1)
            name << '.' << std::dec << copy;
        std::string path = fs::path(d_path) / (name.str() + ".bin");
        if (!fs::exists(path, absent) && !fs::exists(path + ".part", absent))
            return path;
    }
}

void file_collector::add(byte_view packet)
{
    const auto chunk = file_chunk::parse(packet);
    if (!chunk) {
        ++d_plain_packets;
        ++d_other_packets;
        return;
    }
    auto place = d_places.find({chunk->file_checksum, chunk->file_size});
    if (place == d_places.end()) {
        const std::string path = path_for(*chunk);
        // However many oversized claims come first, the file to save still has a place.
        if (d_files.size() >= max_files && (d_first || path.empty())) {
            ++d_other_packets;
            return;
        }
        if (!d_first && !path.empty())
            d_first = d_files.size();
        place =
            d_places.insert({{chunk->file_checksum, chunk->file_size}, d_files.size()})
                .first;
        d_files.emplace_back(*chunk, path);
    }
    if (place->second != d_open) // one descriptor, however many files
        d_files[std::exchange(d_open, place->second)].rest();
    d_other_packets += d_open != d_first ? 1 : 0;
    d_files[d_open].add(*chunk);
}

file_progress file_collector::progress() const
{
    file_progress first = d_first ? d_files[*d_first].progress() : file_progress();
    first.other_packets = d_other_packets;
    first.plain_packets = d_plain_packets;
    return first;
}

std::vector<file_progress> file_collector::files() const
{
    std::vector<file_progress> all;
    all.reserve(d_files.size());
    for (const file_assembler& file : d_files)
        all.push_back(file.progress());
    return all;
}

} // namespace gr::noncoherent
