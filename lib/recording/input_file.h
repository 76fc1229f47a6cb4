// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace gr::noncoherent {

/// Throws std::invalid_argument("<name>: <cause>"), with any control character escaped.
[[noreturn]] void refuse_file(const std::string& name, const std::string& cause);

/// A file or pipe that is open for reading. "-" is standard input.
class input_file
{
public:
    /// Does not wait for a FIFO's writer.
    explicit input_file(const std::string& path);

    /// Takes over a regular file that stands in for the one at `path`.
    input_file(std::string path, int descriptor);
    ~input_file();
    input_file(const input_file&) = delete;
    input_file& operator=(const input_file&) = delete;

    const std::string& path() const { return d_path; }
    int descriptor() const { return d_descriptor; }

    /// True for anything that has no size and cannot seek.
    bool is_pipe() const { return d_is_pipe; }
    std::uint64_t size() const { return d_size; }

    /// Fills `bytes` from `offset`, or throws.
    void read_at(std::uint64_t offset, std::span<char> bytes) const;

private:
    std::string d_path;
    int d_descriptor;
    bool d_is_pipe = false;
    std::uint64_t d_size = 0;
};

/// A whole file, or one member of an archive.
struct file_range {
    std::shared_ptr<const input_file> file;
    std::string name; ///< for messages, so with any control character escaped
    std::uint64_t offset = 0;
    std::uint64_t size = 0;

    static file_range open(const std::string& path);

    /// Up to `count` bytes, from `start` within the range.
    std::string bytes(std::uint64_t start, std::uint64_t count) const;

    /// The same bytes as a range, under the same name.
    file_range part(std::uint64_t start, std::uint64_t count) const;

    /// The first 512 bytes, by which every form is recognised.
    std::string head() const { return bytes(0, 512); }
};

/// 32 blocks from all over a file, which may start with silence or with rubbish. Each
/// starts a multiple of 16 bytes into it.
std::string spread_blocks(const file_range& file);

} // namespace gr::noncoherent
