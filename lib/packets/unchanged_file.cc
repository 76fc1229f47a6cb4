// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/unchanged_file.h"
#include "support/require.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <stdexcept>
#include <system_error>

namespace gr::noncoherent {

unchanged_file::unchanged_file(std::string path, uint64_t max_bytes)
    : d_path(std::move(path))
{
    std::error_code error;
    const auto status = std::filesystem::status(d_path, error);
    require(!error, d_path + ": " + error.message());
    require(std::filesystem::is_regular_file(status),
            d_path + ": only a regular file can be sent");
    d_file.reset(std::fopen(d_path.c_str(), "rbe"));
    require(d_file != nullptr, d_path + ": cannot be opened for reading");
    d_stamp = present_stamp();
    d_size = in_range(d_path + ": the size", d_stamp.first, 0, max_bytes);
    for (size_t number = 0; number * segment_bytes < d_size; ++number) {
        const byte_string segment = read_segment(number);
        d_segment_checksums.push_back(checksum(segment));
        d_checksum = checksum(segment, d_checksum);
    }
}

unchanged_file::stamp unchanged_file::present_stamp() const
{
    struct stat status = {};
    if (::fstat(::fileno(d_file.get()), &status) != 0)
        throw std::system_error(errno, std::generic_category(), d_path);
    return {status.st_size,
            status.st_ctim.tv_sec * uint64_t{1'000'000'000} + status.st_ctim.tv_nsec};
}

void unchanged_file::refuse_change() const
{
    const uint64_t size = present_stamp().first;
    const char* change = size < d_size ? "shrank" : size > d_size ? "grew" : "changed";
    throw std::runtime_error(d_path + ": the file " + change +
                             " while it was being sent");
}

byte_string unchanged_file::read_segment(size_t number) const
{
    const uint64_t first = uint64_t{number} * segment_bytes;
    byte_string bytes(std::min<uint64_t>(segment_bytes, d_size - first));
    for (size_t done = 0; done < bytes.size();) {
        const auto count = ::pread(::fileno(d_file.get()), &bytes[done],
                                   bytes.size() - done, first + done);
        if (count == 0)
            refuse_change();
        if (count < 0 && errno != EINTR)
            throw std::system_error(errno, std::generic_category(), d_path);
        done += std::max<ssize_t>(count, 0);
    }
    return bytes;
}

void unchanged_file::load(size_t number)
{
    byte_string segment = read_segment(number);
    if (checksum(segment) != d_segment_checksums[number])
        refuse_change();
    d_segment = std::move(segment);
    d_loaded = number;
}

byte_string unchanged_file::read(uint64_t offset, size_t length)
{
    byte_string bytes;
    while (bytes.size() < length) {
        const uint64_t at = offset + bytes.size();
        if (at / segment_bytes != d_loaded)
            load(at / segment_bytes);
        const byte_view rest = byte_view(d_segment).subspan(at % segment_bytes);
        const byte_view part = rest.first(std::min(rest.size(), length - bytes.size()));
        bytes.insert(bytes.end(), part.begin(), part.end());
    }
    return bytes;
}

void unchanged_file::check()
{
    const stamp now = present_stamp();
    if (now.first != d_size)
        refuse_change();
    for (size_t number = 0; now != d_stamp && number < d_segment_checksums.size();
         ++number)
        load(number);
    d_stamp = now;
}

} // namespace gr::noncoherent
