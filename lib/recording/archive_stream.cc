// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/archive_stream.h"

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
        warnings.push_back(damage_warning(d_name, cause()));
    return to.content(start);
}

std::string damage_warning(const std::string& name, const std::string& cause)
{
    return name + ": the compressed data is damaged or ends early (" + cause +
           "), so samples may be wrong or missing";
}

} // namespace gr::noncoherent
