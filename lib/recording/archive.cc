// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/archive_stream.h"
#include "recording/formats.h"
#include "support/json_file.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <charconv>
#include <clocale>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr int max_archive_members = 4096;

using archive_index = std::map<std::string, file_range>;

/// While it lasts, this thread's character set is UTF-8. libarchive converts the names of
/// members to that set, and loses any that it cannot hold.
class utf8_names
{
public:
    utf8_names()
    {
        for (const char* name : {"C.UTF-8", "en_US.UTF-8"})
            if (!d_utf8)
                d_utf8 = ::newlocale(LC_CTYPE_MASK, name, nullptr);
        d_usual = ::uselocale(d_utf8); // which changes nothing if there is none
    }
    ~utf8_names()
    {
        ::uselocale(d_usual);
        if (d_utf8)
            ::freelocale(d_utf8);
    }
    utf8_names(const utf8_names&) = delete;
    utf8_names& operator=(const utf8_names&) = delete;

private:
    locale_t d_utf8 = nullptr, d_usual = nullptr;
};

std::string member_key(const std::string& path)
{
    return std::filesystem::path(path).lexically_normal().relative_path();
}

/// Where each regular file lies. A tar stores members whole, so they are read in place.
/// Those of a zip file are unpacked.
archive_index index_members(const file_range& file, std::vector<std::string>& warnings)
{
    const utf8_names names;
    std::optional<spool> unpacked;
    if (is_zip(file.head()))
        unpacked.emplace(file);
    archive_stream tar(file, unpacked ? archive_stream::zip : archive_stream::tar);

    archive_index members;
    for (int count = 0; count <= max_archive_members; count++) {
        archive_entry* entry = nullptr;
        const int status = archive_read_next_header(tar.get(), &entry);
        if (status == ARCHIVE_EOF)
            return members;
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
            warnings.push_back(file.name + ": the archive ends early: " + tar.cause());
            return members;
        }
        const char* path = archive_entry_pathname(entry);
        if (!path || std::string_view(path).size() > 1024) {
            warnings.push_back(file.name +
                               ": a member whose name cannot be read is left out");
            continue;
        }
        const std::string key = member_key(path);
        const std::string name = file.name + "(" + printable(key, 200) + ")";
        if (const char* original = archive_entry_hardlink(entry)) {
            if (const auto found = members.find(member_key(original));
                found != members.end())
                members[key] = found->second;
        } else if (archive_entry_filetype(entry) == AE_IFREG && unpacked) {
            members[key] = tar.unpack(*unpacked, warnings);
            members[key].name = name;
        } else if (archive_entry_filetype(entry) == AE_IFREG) {
            if (archive_entry_sparse_count(entry) > 0)
                refuse_file(name, "is stored as a sparse file; unpack the archive first");
            const auto offset =
                std::min<std::uint64_t>(archive_filter_bytes(tar.get(), 0), file.size);
            const auto size =
                std::min<std::uint64_t>(archive_entry_size(entry), file.size - offset);
            members[key] = {file.file, name, file.offset + offset, size};
        }
    }
    refuse_file(file.name,
                "more members than the limit of " + std::to_string(max_archive_members));
}

/// In numeric order, without the "._" companions that macOS adds.
std::vector<std::string> members_ending(const archive_index& members,
                                        const std::string& suffix)
{
    std::vector<std::string> paths;
    for (const auto& [path, range] : members)
        if (path.ends_with(suffix) &&
            !std::filesystem::path(path).filename().string().starts_with("._"))
            paths.push_back(path);
    std::stable_sort(paths.begin(), paths.end(), numeric_less);
    return paths;
}

recording_layout parse_sigmf_members(const std::string& name,
                                     const archive_index& members,
                                     const file_finder& find,
                                     double sample_rate)
{
    const auto collections = members_ending(members, sigmf_collection_suffix);
    if (collections.size() > 1)
        refuse_file(name, "holds several collections; unpack it and name one");
    if (!collections.empty())
        return parse_sigmf_collection(collections[0], find, sample_rate);
    recording_layout layout;
    for (const auto& path : members_ending(members, sigmf_meta_suffix))
        layout.add(parse_sigmf(path, find, sample_rate));
    return layout;
}

} // namespace

bool is_zip(std::string_view head) { return head.starts_with("PK\x03\x04"); }

bool is_tar(std::string_view head)
{
    if (head.size() >= 262 && head.substr(257, 5) == "ustar")
        return true;
    // The oldest kind, which Rohde & Schwarz's instruments write, has only a checksum in
    // octal: the sum of the header's bytes, with spaces in place of its own.
    constexpr std::size_t header_bytes = 512, field_at = 148, field_bytes = 8;
    if (head.size() < header_bytes || head[99] != 0)
        return false;
    unsigned sum = 0, stated = 0;
    for (std::size_t at = 0; at < header_bytes; at++)
        sum += at - field_at < field_bytes ? ' ' : static_cast<unsigned char>(head[at]);
    std::string_view field = head.substr(field_at, field_bytes);
    field.remove_prefix(std::min(field.find_first_not_of(' '), field.size()));
    std::from_chars(field.data(), field.data() + field.size(), stated, 8);
    return sum == stated;
}

recording_layout parse_archive(const file_range& file, const recording_options& options)
{
    if (file.file->is_pipe())
        refuse_file(file.name, "an archive must be a file, not a pipe");

    recording_layout layout;
    const auto members = index_members(file, layout.info.warnings);
    const file_finder find = [&](const std::string& path) -> std::optional<file_range> {
        if (const auto found = members.find(member_key(path)); found != members.end())
            return found->second;
        return {};
    };

    auto parameters = members_ending(members, ".xml");
    std::erase_if(parameters, [&](const std::string& path) {
        return !is_iq_tar_parameters(members.at(path));
    });
    if (!members_ending(members, sigmf_meta_suffix).empty()) {
        layout.info.form = "sigmf-archive";
        layout.add(parse_sigmf_members(file.name, members, find, options.sample_rate));
    } else if (parameters.size() == 1) {
        layout.add(parse_iq_tar(parameters[0], find, options.sample_rate));
    } else if (!parameters.empty()) {
        refuse_file(file.name, "holds several iq-tar XML files; unpack it and name one");
    } else {
        refuse_file(file.name, layout.info.warnings.empty()
                                   ? "holds no .sigmf-meta file, nor the XML file of an "
                                     "iq-tar; unpack it and name the recording"
                                   : "the archive is truncated or damaged before any "
                                     ".sigmf-meta file or iq-tar XML file");
    }
    layout.info.files = {file.file->path()};
    return layout;
}

} // namespace gr::noncoherent
