// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/input_file.h"

#include "support/text_encoding.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace gr::noncoherent {

void refuse_file(const std::string& name, const std::string& cause)
{
    throw std::invalid_argument(without_controls(name + ": " + cause));
}

input_file::input_file(const std::string& path)
    : d_path(path == "-" ? "/dev/stdin" : path),
      d_descriptor(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                               : ::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC))
{
    if (d_descriptor < 0)
        refuse_file(d_path, std::strerror(errno));
    struct stat status = {};
    ::fstat(d_descriptor, &status);
    const bool is_folder = S_ISDIR(status.st_mode);
    if (is_folder || ::isatty(d_descriptor)) {
        ::close(d_descriptor);
        refuse_file(d_path, is_folder ? "is a folder; name the recording in it"
                                      : "is a terminal; pipe samples into it");
    }
    d_is_pipe = !S_ISREG(status.st_mode);
    d_size = d_is_pipe ? 0 : status.st_size;
}

input_file::input_file(std::string path, int descriptor)
    : d_path(std::move(path)), d_descriptor(descriptor)
{
}

input_file::~input_file() { ::close(d_descriptor); }

void input_file::read_at(std::uint64_t offset, std::span<char> bytes) const
{
    while (!bytes.empty()) {
        const auto got =
            ::pread(d_descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (got < 0 && errno == EINTR)
            continue;
        if (got <= 0)
            refuse_file(d_path, got < 0
                                    ? std::strerror(errno)
                                    : "the file became shorter while it was being read");
        bytes = bytes.subspan(got);
        offset += got;
    }
}

file_range file_range::open(const std::string& path)
{
    const auto file = std::make_shared<const input_file>(path);
    // A script may already have taken a header off its standard input.
    const auto position = std::max<off_t>(::lseek(file->descriptor(), 0, SEEK_CUR), 0);
    const auto start = std::min<std::uint64_t>(position, file->size());
    return {file, path == "-" ? "standard input" : without_controls(path), start,
            file->size() - start};
}

std::string file_range::bytes(std::uint64_t start, std::uint64_t count) const
{
    std::string content(start < size ? std::min(count, size - start) : 0, '\0');
    file->read_at(offset + start, content);
    return content;
}

file_range file_range::part(std::uint64_t start, std::uint64_t count) const
{
    start = std::min(start, size);
    return {file, name, offset + start, std::min(count, size - start)};
}

std::string spread_blocks(const file_range& file)
{
    constexpr std::uint64_t blocks = 32, block_bytes = 4096;
    const std::uint64_t step = std::max(file.size / blocks / 16 * 16, block_bytes);
    std::string bytes;
    for (std::uint64_t i = 0; i < blocks; i++)
        bytes += file.bytes(i * step, block_bytes);
    return bytes;
}

} // namespace gr::noncoherent
