// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/file_transfer.h"

#include "support/require.h"

#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <iomanip>
#include <sstream>
#include <stdexcept>
#include <system_error>
#include <tuple>

namespace gr::noncoherent {

namespace fs = std::filesystem;

namespace {

void check_written(const std::ios& file)
{
    if (!file)
        throw std::runtime_error(std::strerror(errno));
}

} // namespace

file_assembler::file_assembler(const file_identity& file, std::string path)
{
    d_progress.started = true;
    std::tie(d_progress.checksum, d_progress.size) = file;
    d_progress.path = std::move(path);
}

void file_assembler::open()
{
    const std::string partial = d_progress.path + ".part";
    if (!d_file.is_open()) {
        const auto mode = std::ios::binary | std::ios::in | std::ios::out;
        d_file.open(partial, d_created ? mode : mode | std::ios::trunc);
        check_written(d_file);
    }
    std::error_code error;
    if (!std::exchange(d_created, true))
        fs::resize_file(partial, d_progress.size, error);
    if (error)
        throw std::runtime_error(error.message());
}

/// Beyond the end of the file it gives zeros.
void file_assembler::read(uint64_t offset, byte_string& bytes)
{
    open();
    std::ranges::fill(bytes, 0);
    d_file.seekg(offset);
    check_written(
        d_file.read(reinterpret_cast<char*>(bytes.data()),
                    std::min<uint64_t>(bytes.size(), d_progress.size - offset)));
}

void file_assembler::store(uint64_t offset, byte_view data)
{
    if (d_stored_checksum) {
        // A CRC is linear, so a packet costs its own length and not that of the file.
        byte_string earlier(data.size());
        read(offset, earlier);
        *d_stored_checksum ^= crc32_combine(checksum(earlier) ^ checksum(data), 0,
                                            d_progress.size - offset - data.size());
    }
    if (!d_progress.path.empty()) {
        open();
        d_file.seekp(offset);
        d_file.write(reinterpret_cast<const char*>(data.data()), data.size());
        check_written(d_file.flush());
    }
    d_ranges.add(offset, offset + data.size());
}

void file_assembler::recover(uint64_t block)
{
    const auto reader = [&](uint64_t offset, byte_string& chunk) { read(offset, chunk); };
    if (d_repair)
        for (const auto& [offset, data] : d_repair->recover(block, d_ranges, reader))
            store(offset, data);
}

void file_assembler::finish_if_right()
{
    if (d_ranges.count() < d_progress.size && d_stored_checksum != d_progress.checksum)
        return;
    d_repair.reset();
    d_ranges = {};
    if (!d_stored_checksum || d_stored_checksum == d_progress.checksum)
        d_stored_checksum = stream_checksum(d_file);
    if (d_stored_checksum != d_progress.checksum)
        return;
    d_ranges.add(0, d_progress.size);
    d_file.close();
    check_written(d_file);
    fs::rename(d_progress.path + ".part", d_progress.path);
    d_progress.complete = true;
}

/// Runs a step that may complete the file, or fail to write it.
template <typename Step>
void file_assembler::attempt(const Step& step)
{
    if (d_progress.complete || !d_failure.empty())
        return;
    try {
        step();
        if (!d_progress.path.empty())
            finish_if_right();
    } catch (const std::runtime_error& error) {
        d_failure = error.what();
    }
}

void file_assembler::add(const file_chunk& chunk)
{
    attempt([&] {
        const uint64_t before = d_ranges.count();
        store(chunk.offset, chunk.data);
        if (d_repair &&
            d_ranges.count() >= before + d_repair->layout().length_at(chunk.offset))
            recover(chunk.offset / d_repair->layout().offset(1, 0));
    });
}

void file_assembler::add(const repair_packet& repair)
{
    attempt([&] {
        if (d_progress.path.empty())
            return;
        if (!d_repair)
            d_repair = std::make_unique<repair_decoder>(repair.layout,
                                                        d_progress.path + ".repair");
        if (d_repair->add(repair, d_ranges))
            recover(repair.block);
    });
}

file_progress file_assembler::progress() const
{
    file_progress now = d_progress;
    now.received = d_ranges.count();
    now.missing = d_ranges.missing(now.size);
    now.wrong_crc = d_stored_checksum && d_stored_checksum != now.checksum;
    now.error = d_failure.empty() && now.wrong_crc
                    ? "the whole file's CRC is wrong; did it change while it was sent?"
                    : d_failure;
    return now;
}

std::string file_assembler::write_error() const
{
    return d_failure.empty() ? "" : d_progress.path + ": " + d_failure;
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
std::string file_collector::path_for(const file_identity& file) const
{
    if (file.second > d_max_bytes || (d_first && !d_every_file))
        return {};
    if (!d_every_file)
        return d_path;
    std::error_code absent;
    for (int copy = 1;; ++copy) {
        std::ostringstream name;
        name << std::hex << std::setfill('0') << std::setw(8) << file.first;
        if (copy > 1)
            name << '.' << std::dec << copy;
        std::string path = fs::path(d_path) / (name.str() + ".bin");
        if (!fs::exists(path, absent) && !fs::exists(path + ".part", absent))
            return path;
    }
}

/// Null if there are too many files.
file_assembler* file_collector::assembler_of(const file_identity& file)
{
    auto place = d_places.find(file);
    if (place == d_places.end()) {
        const std::string path = path_for(file);
        // However many oversized claims come first, the file to save still has a place.
        if (d_files.size() >= max_files && (d_first || path.empty()))
            return nullptr;
        if (!d_first && !path.empty())
            d_first = d_files.size();
        place = d_places.insert({file, d_files.size()}).first;
        d_files.emplace_back(file, path);
    }
    if (place->second != d_open) // one descriptor, however many files
        d_files[std::exchange(d_open, place->second)].rest();
    return &d_files[d_open];
}

void file_collector::add(byte_view packet)
{
    const auto chunk = file_chunk::parse(packet);
    const auto repair = repair_packet::parse(packet);
    file_assembler* file =
        chunk    ? assembler_of({chunk->file_checksum, chunk->file_size})
        : repair ? assembler_of({repair->file_checksum, repair->layout.file_size})
                 : nullptr;
    d_plain_packets += chunk || repair ? 0 : 1;
    d_other_packets += !file || d_open != d_first ? 1 : 0;
    d_refused_packets += !file && (chunk || repair) ? 1 : 0;
    if (file && chunk)
        file->add(*chunk);
    if (file && repair)
        file->add(*repair);
    if (file && d_write_error.empty())
        d_write_error = file->write_error();
}

file_progress file_collector::progress() const
{
    file_progress first = d_first ? d_files[*d_first].progress() : file_progress();
    first.other_packets = d_other_packets;
    first.plain_packets = d_plain_packets;
    first.refused_packets = d_refused_packets;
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
