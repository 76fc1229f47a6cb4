// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/spool.h"

#include "recording/staged_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <string>
#include <system_error>

namespace gr::noncoherent {

spool::spool(const file_range& origin) : d_origin(origin)
{
    const char* chosen = std::getenv("TMPDIR");
    const char* usual = ::access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
    d_folder = chosen && *chosen ? chosen : usual;
    std::string path = d_folder + "/gr_noncoherent.XXXXXX";
    const int descriptor = ::mkostemp(path.data(), O_CLOEXEC);
    if (descriptor < 0)
        refuse_file(origin.name, "cannot be unpacked in " + d_folder + ": " +
                                     std::strerror(errno) + "; set TMPDIR");
    ::unlink(path.c_str());
    d_file = std::make_shared<const input_file>(origin.file->path(), descriptor);
    std::error_code unknown; // which gives the largest number
    d_room = std::filesystem::space(d_folder, unknown).available / 2;
}

void spool::write(std::span<const char> bytes)
{
    d_size += bytes.size();
    if (d_size > std::max<std::uint64_t>(1000 * d_origin.size, 64 << 20))
        refuse_file(d_origin.name, "unpacks to more than the limit of 1000 times its "
                                   "size; if that is right, unpack it first");
    if (d_size > d_room)
        refuse_file(d_origin.name, "needs more than half the free space in " + d_folder +
                                       " to unpack; set TMPDIR to another folder");
    if (!write_fully(d_file->descriptor(), bytes))
        refuse_file(d_origin.name, "cannot be unpacked in " + d_folder + ": " +
                                       std::strerror(errno) + "; set TMPDIR");
}

file_range spool::content(std::uint64_t start) const
{
    return {d_file, d_origin.name, start, d_size - start};
}

} // namespace gr::noncoherent
