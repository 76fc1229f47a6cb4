// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/archive_stream.h"

#include "recording/formats.h"
#include "support/json_file.h"

#include <unistd.h>

#include <cstdint>

namespace gr::noncoherent {

archive_stream::archive_stream(const file_range& file, kind wanted)
    : d_name(file.name), d_archive(archive_read_new(), archive_read_free)
{
    if (wanted == tar) {
        archive_read_support_format_tar(get());
    } else if (wanted == zip) {
        archive_read_support_format_zip(get());
    } else {
        archive_read_support_format_raw(get());
        archive_read_support_filter_gzip(get());
        archive_read_support_filter_xz(get());
        archive_read_support_filter_zstd(get());
        archive_read_support_filter_bzip2(get());
    }
    const int descriptor = file.file->descriptor();
    ::lseek(descriptor, static_cast<off_t>(file.offset), SEEK_SET);
    if (archive_read_open_fd(get(), descriptor, 1 << 14) != ARCHIVE_OK)
        refuse_file(file.name, (wanted == tar ? "not a readable tar archive: "
                                              : "cannot be unpacked: ") +
                                   cause());
}

std::string archive_stream::cause() const
{
    const char* text = archive_error_string(get());
    return printable(text ? text : "damaged header");
}

file_range archive_stream::unpack(spool& to, std::vector<std::string>& warnings)
{
    const std::uint64_t start = to.size();
    std::vector<char> piece(1 << 16);
    la_ssize_t got = 0;
    while ((got = archive_read_data(get(), piece.data(), piece.size())) > 0)
        to.write({piece.data(), static_cast<std::size_t>(got)});
    if (got < 0)
        warnings.push_back(d_name + ": the compressed data ends early: " + cause());
    return to.content(start);
}

bool is_compressed(const file_range& file)
{
    const std::string head = file.bytes(0, 10);
    return head.starts_with("\x1F\x8B\x08") || head.starts_with("\xFD\x37zXZ") ||
           head.starts_with("\x28\xB5\x2F\xFD") ||
           (head.starts_with("BZh") && head.ends_with("1AY&SY"));
}

file_range decompressed(const file_range& file, std::vector<std::string>& warnings)
{
    archive_stream stream(file, archive_stream::compressed);
    archive_entry* entry = nullptr;
    if (archive_read_next_header(stream.get(), &entry) != ARCHIVE_OK)
        refuse_file(file.name, "cannot be unpacked: " + stream.cause());
    spool content(file);
    return stream.unpack(content, warnings);
}

} // namespace gr::noncoherent
