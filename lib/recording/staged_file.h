// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <span>
#include <string>

namespace gr::noncoherent {

/// An output that grows under a temporary name beside its own. Errors are
/// std::system_error, and name the output.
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

    /// Throws the write errors that some file systems hold back until a file is closed.
    void flush();

    /// Gives the file its own name, unless it has it.
    void publish();

private:
    [[noreturn]] void fail() const;

    std::string d_path;
    std::string d_target; ///< `d_path` with links followed
    std::string d_temporary;
    int d_descriptor = -1;
};

} // namespace gr::noncoherent
