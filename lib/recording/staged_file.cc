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

namespace gr::noncoherent {

staged_file::staged_file(std::string path) : d_path(std::move(path))
{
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
    if (!d_temporary.empty())
        ::unlink(d_temporary.c_str());
}

void staged_file::write(std::span<const char> bytes)
{
    while (!bytes.empty()) {
        const auto written = ::write(d_descriptor, bytes.data(), bytes.size());
        if (written >= 0)
            bytes = bytes.subspan(written);
        else if (errno != EINTR)
            fail();
    }
}

void staged_file::flush()
{
    if (::close(::dup(d_descriptor)) != 0)
        fail();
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
