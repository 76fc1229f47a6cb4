// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/compression.h"

#include "recording/archive_stream.h"
#include "recording/header_fields.h"

#include <zlib.h>

#include <cstdint>
#include <memory>

namespace gr::noncoherent {
namespace {

constexpr std::size_t inflate_piece_bytes = 1 << 14;

bool is_gzip(std::string_view head) { return head.starts_with("\x1F\x8B\x08"); }

/// pzstd puts a skippable frame, which holds a length, before each ordinary one.
bool is_zstd(std::string_view head)
{
    std::uint64_t at = 0;
    while (stored_number<std::uint32_t>(head, at) >> 4 == 0x184D2A5)
        at += 8ULL + stored_number<std::uint32_t>(head, at + 4);
    return stored_number<std::uint32_t>(head, at) == 0xFD2FB528;
}

/// libarchive would do this too, but never checks the CRC.
file_range gunzipped(const file_range& file, std::vector<std::string>& warnings)
{
    spool content(file);
    file_range rest = file;
    std::string fault;
    while (fault.empty() && is_gzip(rest.bytes(0, 3)))
        fault = inflate_next(rest, content);
    // A tape pads the last member with zeros.
    if (fault.empty() &&
        rest.bytes(0, inflate_piece_bytes).find_first_not_of('\0') != std::string::npos)
        fault = "other bytes follow it";
    if (!fault.empty())
        warnings.push_back(damage_warning(file.name, fault));
    return content.content();
}

} // namespace

std::string inflate_next(file_range& packed, spool& to)
{
    z_stream stream{};
    int status = inflateInit2(&stream, MAX_WBITS + 32); // which takes either header
    const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
    std::string in, out(4 * inflate_piece_bytes, '\0');
    std::uint64_t fetched = 0;
    while (status == Z_OK) {
        if (stream.avail_in == 0) {
            in = packed.bytes(fetched, inflate_piece_bytes);
            fetched += in.size();
            stream.next_in = reinterpret_cast<Bytef*>(in.data());
            stream.avail_in = in.size();
        }
        stream.next_out = reinterpret_cast<Bytef*>(out.data());
        stream.avail_out = out.size();
        status = inflate(&stream, Z_NO_FLUSH);
        to.write({out.data(), out.size() - stream.avail_out});
    }
    packed = packed.part(fetched - stream.avail_in, packed.size);
    if (status == Z_STREAM_END)
        return {};
    const std::string fault = stream.msg ? stream.msg : "it is truncated";
    return fault == "incorrect data check" ? "its checksum does not match" : fault;
}

bool is_compressed(std::string_view head)
{
    return is_gzip(head) || is_zstd(head) || head.starts_with("\xFD\x37zXZ") ||
           (head.starts_with("BZh") && head.substr(0, 10).ends_with("1AY&SY"));
}

file_range decompressed(const file_range& file, std::vector<std::string>& warnings)
{
    if (is_gzip(file.head()))
        return gunzipped(file, warnings);
    archive_stream stream(file, archive_stream::compressed);
    archive_entry* entry = nullptr;
    if (archive_read_next_header(stream.get(), &entry) != ARCHIVE_OK)
        refuse_file(file.name, "cannot be unpacked: " + stream.cause());
    spool content(file);
    return stream.unpack(content, warnings);
}

} // namespace gr::noncoherent
