// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/file_chunks.h"

#include <gnuradio/noncoherent/file_progress.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// Reads a regular file as chunks of at most `packet_bytes`, header included.
class file_splitter
{
public:
    file_splitter(const std::string& path, size_t packet_bytes);

    /// An empty file has one chunk.
    uint64_t chunks() const
    {
        return std::max<uint64_t>(1, (d_size + d_room - 1) / d_room);
    }

    /// Throws if the file has shrunk since it was opened.
    byte_string packet(uint64_t index);

private:
    std::string d_path;
    std::ifstream d_file;
    size_t d_room;
    uint64_t d_size = 0;
    uint32_t d_checksum = 0;
};

/// Collects one file in `path`.part, which is sparse: what is missing reads as zeros and
/// takes no room. Only a complete file is renamed to `path`.
class file_assembler
{
public:
    /// For the file that `chunk` is of. With an empty `path` it only counts.
    file_assembler(const file_chunk& chunk, std::string path);

    /// Takes a chunk of this file. A failure to write is kept in progress(), not thrown.
    void add(const file_chunk& chunk);

    /// Closes the file until the next chunk.
    void rest() { d_file = {}; }

    file_progress progress() const;

private:
    void store(const file_chunk& chunk);
    void finish();

    std::fstream d_file;
    bool d_created = false;
    byte_ranges d_ranges;
    file_progress d_progress;
};

/// Sorts packets into files, as file_receiver describes. Anyone can send them, so time,
/// memory and disk follow the bytes that arrive, and never a size that a packet claims.
class file_collector
{
public:
    static constexpr size_t max_files = 4096;

    /// Throws if nothing could be written at `path`.
    file_collector(std::string path, uint64_t max_bytes, bool every_file);

    /// Takes any packet.
    void add(byte_view packet);

    /// Of the first file that is saved.
    file_progress progress() const;

    /// Of each file heard, in the order of their first packets.
    std::vector<file_progress> files() const;

private:
    std::string path_for(const file_chunk& chunk) const;

    std::string d_path;
    uint64_t d_max_bytes;
    bool d_every_file;
    std::vector<file_assembler> d_files;
    std::map<std::pair<uint32_t, uint64_t>, size_t> d_places; ///< by checksum and size
    std::optional<size_t> d_first;
    size_t d_open = 0;
    uint64_t d_other_packets = 0, d_plain_packets = 0;
};

} // namespace gr::noncoherent
