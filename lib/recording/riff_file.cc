// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/riff_file.h"

#include "recording/header_fields.h"

#include <algorithm>

namespace gr::noncoherent {
namespace {

constexpr std::size_t max_riff_chunks = 4096;
constexpr std::uint64_t riff_wrap = std::uint64_t{1} << 32;
constexpr std::uint64_t longest_riff_chunk = std::uint64_t{1} << 62;

bool is_id_character(char letter) { return letter >= ' ' && letter <= '~'; }

} // namespace

riff_file::riff_file(const file_range& file) : d_file(file), d_mark(file.bytes(0, 4))
{
    const std::string head = file.bytes(0, 24);
    d_stated_end = is_w64() ? stored_number<std::uint64_t>(head, 16)
                            : 8ULL + stored_number<std::uint32_t>(head, 4, big_endian());
    auto next = chunk_at(is_w64() ? 40 : 12);
    for (; next && next->id != "data" && d_chunks.size() < max_riff_chunks;
         next = chunk_at(end_of(d_chunks.back())))
        d_chunks.push_back(*next);
    if (!next || next->id != "data")
        refuse_file(file.name,
                    "is not a WAV file that can be read: it has no data chunk");
    d_data = *next;
    measure_data();
}

std::string riff_file::content(const std::string& id) const
{
    const auto found = std::ranges::find(d_chunks, id, &chunk::id);
    return found == d_chunks.end()
               ? ""
               : d_file.bytes(found->start,
                              std::min<std::uint64_t>(found->bytes, 1 << 16));
}

std::optional<riff_file::chunk> riff_file::chunk_at(std::uint64_t offset) const
{
    const std::uint64_t header_bytes = is_w64() ? 24 : 8;
    const std::string header = d_file.bytes(offset, header_bytes);
    if (header.size() < header_bytes ||
        !std::all_of(header.begin(), header.begin() + 4, is_id_character))
        return {};
    const std::uint64_t bytes =
        is_w64() ? std::clamp(stored_number<std::uint64_t>(header, 16), header_bytes,
                              longest_riff_chunk + header_bytes) -
                       header_bytes
                 : stored_number<std::uint32_t>(header, 4, big_endian());
    return chunk{header.substr(0, 4), offset + header_bytes, bytes};
}

/// Where the next chunk starts. Some writers leave out the byte that pads an odd length.
std::uint64_t riff_file::end_of(const chunk& last) const
{
    const std::uint64_t end = last.start + last.bytes;
    if (is_w64())
        return (end + 7) / 8 * 8;
    const std::string pad = d_file.bytes(end, last.bytes % 2);
    return pad.empty() || is_id_character(pad[0]) ? end : end + 1;
}

/// Samples pass for one chunk now and then, but not for a chain of them that ends just
/// where the file does, or where its header says that it does.
bool riff_file::list_chunks_after(const chunk& data)
{
    std::vector<chunk> after;
    for (chunk last = data; after.size() < max_riff_chunks; after.push_back(last)) {
        if (last.start + last.bytes > d_file.size)
            return false;
        const std::uint64_t end = end_of(last);
        if (end >= d_file.size ||
            (!after.empty() && end % riff_wrap == d_stated_end % riff_wrap)) {
            d_chunks.insert(d_chunks.end(), after.begin(), after.end());
            return true;
        }
        const auto next = chunk_at(end);
        if (!next)
            return false;
        last = *next;
    }
    return false;
}

void riff_file::measure_data()
{
    const std::string sizes = content("ds64");
    const bool has_sizes = sizes.size() >= 16 && d_data.bytes == UINT32_MAX;
    if (has_sizes) {
        d_stated_end = 8 + stored_number<std::uint64_t>(sizes, 0);
        d_data.bytes =
            std::min(stored_number<std::uint64_t>(sizes, 8), longest_riff_chunk);
    }
    const std::uint64_t present = d_file.size - d_data.start;
    // What a recorder writes that cannot come back to its header.
    if (d_data.bytes == UINT32_MAX || d_data.bytes == INT32_MAX ||
        d_data.bytes == longest_riff_chunk)
        d_data.bytes = present;
    if (d_data.bytes >= present)
        return;
    chunk whole = d_data;
    if (!is_w64() && !has_sizes)
        whole.bytes += (present - whole.bytes) / riff_wrap * riff_wrap;
    d_data_goes_on = !list_chunks_after(whole);
    if (!d_data_goes_on)
        d_data = whole;
}

} // namespace gr::noncoherent
