// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/archive_stream.h"
#include "recording/formats.h"
#include "support/json_file.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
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

std::string member_key(const std::string& path)
{
    return std::filesystem::path(path).lexically_normal().relative_path();
}

/// Where each regular file lies. A tar stores members whole, so they are read in place.
/// Those of a zip file are unpacked.
archive_index index_members(const file_range& file, std::vector<std::string>& warnings)
{
    std::optional<spool> unpacked;
    if (is_zip(file))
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
        if (!path || std::string_view(path).size() > 1024)
            continue;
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

} // namespace

bool is_zip(const file_range& file) { return file.bytes(0, 4) == "PK\x03\x04"; }

bool is_tar(const file_range& file) { return file.bytes(257, 5) == "ustar"; }

recording_layout parse_sigmf_archive(const file_range& file, double sample_rate)
{
    if (file.file->is_pipe())
        refuse_file(file.name, "an archive must be a file, not a pipe");

    recording_layout layout;
    layout.info.form = "sigmf-archive";
    const auto members = index_members(file, layout.info.warnings);
    const file_finder find = [&](const std::string& path) -> std::optional<file_range> {
        if (const auto found = members.find(member_key(path)); found != members.end())
            return found->second;
        return {};
    };

    const auto collections = members_ending(members, sigmf_collection_suffix);
    const auto recordings = members_ending(members, sigmf_meta_suffix);
    if (collections.size() > 1)
        refuse_file(file.name, "holds several collections; unpack it and name one");
    if (recordings.empty())
        refuse_file(
            file.name,
            layout.info.warnings.empty()
                ? "holds no .sigmf-meta file; unpack it and name the recording"
                : "the archive is truncated or damaged before any .sigmf-meta file");
    if (!collections.empty())
        layout.add(parse_sigmf_collection(collections[0], find, sample_rate));
    else
        for (const auto& path : recordings)
            layout.add(parse_sigmf(path, find, sample_rate));
    layout.info.files = {file.file->path()};
    return layout;
}

} // namespace gr::noncoherent
