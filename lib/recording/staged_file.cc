// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/staged_file.h"

#include "support/require.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <random>
#include <system_error>
#include <utility>

namespace gr::noncoherent {

bool write_fully(int descriptor, std::span<const char> bytes)
{
    while (!bytes.empty()) {
        const auto written = ::write(descriptor, bytes.data(), bytes.size());
        if (written >= 0)
            bytes = bytes.subspan(written);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

bool is_stream(const std::string& path)
{
    std::error_code absent;
    return path == "-" || path == "/dev/stdout" ||
           std::filesystem::is_other(path, absent);
}

staged_file::staged_file(std::string path) : d_path(std::move(path))
{
    if (is_stream(d_path)) {
        const bool standard = d_path == "-" || d_path == "/dev/stdout";
        d_descriptor = standard ? ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                : ::open(d_path.c_str(), O_WRONLY | O_CLOEXEC);
        d_path = standard ? "standard output" : d_path;
        if (d_descriptor < 0)
            fail();
        if (::isatty(d_descriptor)) {
            ::close(d_descriptor);
            require(false, d_path + ": is a terminal; pipe it, or name a file");
        }
        return;
    }
    std::error_code unresolved;
    const auto target =
        std::filesystem::weakly_canonical(std::filesystem::absolute(d_path), unresolved);
    if (unresolved)
        throw std::system_error(unresolved, d_path);
    d_target = target;

    struct stat earlier = {};
    const bool replaces = ::stat(d_target.c_str(), &earlier) == 0;
    require(!replaces || S_ISREG(earlier.st_mode),
            d_path + ": exists and is not a regular file");
    if (replaces && ::access(d_target.c_str(), W_OK) != 0)
        fail();

    const std::string stem = target.filename().string().substr(0, 200);
    const std::string unique = std::to_string(std::random_device{}());
    d_temporary = target.parent_path() / ("." + stem + "." + unique + ".part");
    d_descriptor =
        ::open(d_temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (d_descriptor < 0)
        fail();
    if (replaces)
        ::fchmod(d_descriptor, earlier.st_mode & 0777);
}

staged_file::~staged_file()
{
    ::close(d_descriptor);
    if (!d_temporary.empty() && !d_kept)
        ::unlink(d_temporary.c_str());
}

void staged_file::write(std::span<const char> bytes)
{
    if (!write_fully(d_descriptor, bytes))
        fail();
}

void staged_file::rewrite_start(std::span<const char> bytes)
{
    if (::pwrite(d_descriptor, bytes.data(), bytes.size(), 0) != std::ssize(bytes))
        fail();
}

void staged_file::flush()
{
    if (::close(::dup(d_descriptor)) != 0)
        fail();
}

void staged_file::keep_as(const std::string& path)
{
    if (::rename(d_temporary.c_str(), path.c_str()) != 0)
        fail();
    d_temporary = path;
    d_kept = true;
}

void staged_file::publish()
{
    if (!d_temporary.empty() && ::rename(d_temporary.c_str(), d_target.c_str()) != 0)
        fail();
    d_temporary.clear();
}

void staged_file::fail() const
{
    throw std::system_error(errno, std::generic_category(), d_path);
}

} // namespace gr::noncoherent
