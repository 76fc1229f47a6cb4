// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/repair.h"

#include <gnuradio/noncoherent/file_progress.h>

#include <cstdint>
#include <fstream>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// What tells files apart: the CRC-32 and the size.
using file_identity = std::pair<uint32_t, uint64_t>;

/// Collects one file in `path`.part, which is sparse: what is missing reads as zeros and
/// takes no room. Only a complete file is renamed to `path`.
///
/// If the whole file's CRC is wrong, any chunk may be the cause. All of them then count
/// as missing again, and the file is complete as soon as later ones have made its CRC
/// right.
class file_assembler
{
public:
    /// With an empty `path` it only counts.
    file_assembler(const file_identity& file, std::string path);

    /// Takes a chunk or a repair packet of this file. A failure to write is kept in
    /// progress(), not thrown.
    void add(const file_chunk& chunk);
    void add(const repair_packet& repair);

    /// Closes the file until the next chunk.
    void rest() { d_file = {}; }

    file_progress progress() const;

    /// Why the file cannot be written, with its name; empty if it can.
    std::string write_error() const;

private:
    template <typename Step>
    void attempt(const Step& step);
    void open();
    void store(uint64_t offset, byte_view data);
    void recover(uint64_t block);
    void read(uint64_t offset, byte_string& bytes);
    void finish_if_right();

    std::fstream d_file;
    bool d_created = false;
    byte_ranges d_ranges;
    std::unique_ptr<repair_decoder> d_repair;  ///< from the first repair packet on
    std::optional<uint32_t> d_stored_checksum; ///< kept up once it has been wrong
    std::string d_failure;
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

    /// The first of any file, with its name; empty if there is none.
    const std::string& write_error() const { return d_write_error; }

private:
    std::string path_for(const file_identity& file) const;
    file_assembler* assembler_of(const file_identity& file);

    std::string d_path;
    uint64_t d_max_bytes;
    bool d_every_file;
    std::vector<file_assembler> d_files;
    std::map<file_identity, size_t> d_places;
    std::optional<size_t> d_first;
    size_t d_open = 0;
    uint64_t d_other_packets = 0, d_plain_packets = 0, d_refused_packets = 0;
    std::string d_write_error;
};

} // namespace gr::noncoherent
