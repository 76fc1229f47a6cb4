// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// A regular file as it was when it was opened. Every read is checked against the CRC
/// that its segment had then, so a changed byte is never given out. A change, or a
/// failure to read, is a std::runtime_error that names the file.
class unchanged_file
{
public:
    /// Reads the whole file. Throws std::invalid_argument if it cannot be opened, or has
    /// more than `max_bytes`.
    unchanged_file(std::string path, uint64_t max_bytes);

    uint64_t size() const { return d_size; }
    uint32_t whole_checksum() const { return d_checksum; }

    /// The range must lie within size().
    byte_string read(uint64_t offset, size_t length);

    /// Throws if any of the file has changed, or it has grown. It reads the file only if
    /// its date has changed.
    void check();

private:
    static constexpr size_t segment_bytes = 1 << 16;

    /// The size, and the time of the last change in nanoseconds.
    using stamp = std::pair<uint64_t, uint64_t>;

    stamp present_stamp() const;
    byte_string read_segment(size_t number) const;
    void load(size_t number);
    [[noreturn]] void refuse_change() const;

    struct closer {
        void operator()(std::FILE* file) const { std::fclose(file); }
    };

    std::string d_path;
    std::unique_ptr<std::FILE, closer> d_file;
    stamp d_stamp;
    uint64_t d_size = 0;
    uint32_t d_checksum = 0;
    std::vector<uint32_t> d_segment_checksums;
    size_t d_loaded = SIZE_MAX; ///< the number of d_segment
    byte_string d_segment;
};

} // namespace gr::noncoherent
