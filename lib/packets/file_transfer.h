// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/file_chunks.h"

#include <gnuradio/noncoherent/file_progress.h>

#include <fstream>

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

/// Collects the first file of which it sees a chunk, in `path`.part, with zeros for what
/// is missing. Only a complete file is renamed to `path`.
class file_assembler
{
public:
    /// Throws if `path` could not be created.
    explicit file_assembler(std::string path);

    /// Takes any packet. A failure to write is kept in progress(), not thrown.
    void add(byte_view packet);

    bool complete() const { return d_progress.complete; }
    file_progress progress() const;

private:
    void start(const file_chunk& chunk);
    void finish();

    std::string d_path, d_partial;
    std::fstream d_file;
    uint32_t d_checksum = 0;
    byte_ranges d_ranges;
    file_progress d_progress;
};

} // namespace gr::noncoherent
