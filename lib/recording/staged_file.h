// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <span>
#include <string>

namespace gr::noncoherent {

/// Writes all of `bytes`, or returns false with errno set.
bool write_fully(int descriptor, std::span<const char> bytes);

/// Whether `path` is "-" (standard output), a FIFO or a device.
bool is_stream(const std::string& path);

/// An output that grows under a temporary name beside its own. Errors are
/// std::system_error, and name the output. A stream is written directly.
class staged_file
{
public:
    /// Follows a symbolic link, and keeps the permissions of a file that it will replace.
    explicit staged_file(std::string path);

    /// Removes the temporary file.
    ~staged_file();
    staged_file(const staged_file&) = delete;
    staged_file& operator=(const staged_file&) = delete;

    void write(std::span<const char> bytes);

    /// Replaces the first bytes of a regular file.
    void rewrite_start(std::span<const char> bytes);

    /// Throws the write errors that some file systems hold back until a file is closed.
    void flush();

    /// Gives the file another name until publish(). It is no longer removed.
    void keep_as(const std::string& path);

    /// Gives the file its own name, unless it has it.
    void publish();

private:
    [[noreturn]] void fail() const;

    std::string d_path;
    std::string d_target; ///< `d_path` with links followed
    std::string d_temporary;
    bool d_kept = false;
    int d_descriptor = -1;
};

} // namespace gr::noncoherent
