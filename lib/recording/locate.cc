// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/compression.h"
#include "recording/formats.h"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

namespace fs = std::filesystem;

bool is_digit(char character) { return character >= '0' && character <= '9'; }

/// `name` with each run of digits padded with zeros to `width`, or dropped if that is 0.
std::string with_numbers_padded(const std::string& name, std::ptrdiff_t width)
{
    std::string padded;
    for (auto at = name.begin(); at != name.end();) {
        const auto end = std::find_if_not(at, name.end(), is_digit);
        if (end == at) {
            padded += *at++;
            continue;
        }
        if (width > 0)
            padded.append(std::max<std::ptrdiff_t>(width - (end - at), 0), '0')
                .append(at, end);
        at = end;
    }
    return padded;
}

/// Whether a shell could have made this list from one pattern: the names differ only in
/// their numbers, and are sorted bytewise or, as many locales do, ignoring punctuation.
bool looks_globbed(const std::vector<std::string>& names)
{
    std::vector<std::string> bare = names;
    for (auto& name : bare) {
        if (with_numbers_padded(name, 0) != with_numbers_padded(names[0], 0))
            return false;
        std::erase_if(name,
                      [](unsigned char character) { return std::ispunct(character); });
    }
    return std::is_sorted(names.begin(), names.end()) ||
           std::is_sorted(bare.begin(), bare.end());
}

bool is_present(const std::string& path)
{
    std::error_code ignored;
    return fs::exists(path, ignored);
}

bool starts_with_file_meta(const std::string& path)
{
    const auto file = find_on_disk(path);
    return file && is_file_meta(file->head());
}

/// The file that stands for the recording which `path` is part of, or is the base name
/// of.
std::string main_file(const std::string& path, bool has_format)
{
    std::error_code ignored;
    if (path == "-" || fs::is_other(path, ignored) || path.ends_with(sigmf_meta_suffix))
        return path;
    if (path.ends_with(sigmf_data_suffix)) {
        const std::string meta = sigmf_base(path) + sigmf_meta_suffix;
        return has_format && is_present(path) && !is_present(meta) ? path : meta;
    }
    if (!fs::is_regular_file(path, ignored)) {
        // Tab completion stops at the dot, or at the dash, where two names part.
        std::string base = path;
        for (const std::string_view stub : {".sigmf-", "."})
            if (base.ends_with(stub))
                base.resize(base.size() - stub.size());
        for (const auto& suffix : {sigmf_meta_suffix, sigmf_collection_suffix,
                                   sigmf_archive_suffix, sigmf_data_suffix})
            if (is_present(base + suffix))
                return main_file(base + suffix, has_format);
        return path;
    }
    if (path.ends_with(".hdr") && starts_with_file_meta(path))
        return path.substr(0, path.size() - 4);
    if (path.ends_with(".det")) // the data of a BLUE file with a detached header
        for (const char* suffix : {".tmp", ".prm", ".blue"}) {
            const auto header = find_on_disk(fs::path(path).replace_extension(suffix));
            if (header && is_blue(header->head()) && !has_format)
                return header->file->path();
        }
    for (const std::string& stem : {path, fs::path(path).replace_extension().string()})
        if (sigmf_describes(stem + sigmf_meta_suffix, fs::path(path).filename()))
            return stem + sigmf_meta_suffix;
    return path;
}

/// One name per recording, though "rec*" also matches data files and detached headers.
/// A name that is typed twice stays twice.
std::vector<std::string> main_files(const std::vector<std::string>& paths,
                                    bool has_format)
{
    std::vector<std::string> mains, typed;
    for (const auto& path : paths) {
        const std::string main = main_file(path, has_format);
        const bool is_repeat = std::count(typed.begin(), typed.end(), path) > 0;
        std::error_code ignored;
        if (is_repeat && (path == "-" || fs::is_other(path, ignored)))
            refuse_file(path, "a pipe can be named only once");
        if (is_repeat || std::count(mains.begin(), mains.end(), main) == 0) {
            mains.push_back(main);
            typed.push_back(path);
        }
        if (std::ssize(mains) > max_antennas + 1) // a collection, and each of its streams
            refuse_file(path,
                        "more files than the limit of " + std::to_string(max_antennas));
    }
    return mains;
}

/// Drops the recordings that a collection in the same list already brings.
void drop_collected(std::vector<std::string>& mains)
{
    if (mains.size() == 1)
        return;
    for (const auto& path : std::vector(mains)) {
        if (!path.ends_with(sigmf_collection_suffix))
            continue;
        const auto members = parse_sigmf_collection(path, find_on_disk, 0).info.files;
        std::erase_if(mains, [&](const std::string& other) {
            return other != path && std::count(members.begin(), members.end(), other) > 0;
        });
    }
}

recording_layout parse_inline_file_meta(const file_range& file,
                                        const recording_options& options)
{
    return parse_file_meta(file, file, options);
}

/// A kind of file that says where its samples are.
struct self_describing_form {
    const char* title;
    bool (*starts)(std::string_view head);
    recording_layout (*parse)(const file_range&, const recording_options&);
    std::string_view suffix{};          ///< which names it even when it is damaged
    bool header_may_be_skipped = false; ///< to read the rest as a raw file
};

constexpr self_describing_form self_describing_forms[] = {
    {"a tar archive", is_tar, parse_archive, ".iq.tar"},
    {"a zip file", is_zip, parse_archive, ".sigmf"},
    {"a NumPy file", is_npy, parse_npy, ".npy"},
    {"a WAV file", is_wav, parse_wav},
    {"a MATLAB file", is_mat, parse_mat},
    {"a File Meta Sink file", is_file_meta, parse_inline_file_meta},
    {"KrakenSDR frames", is_kraken, parse_kraken, "", true},
    {"an SDRangel file", is_sdriq, parse_sdriq, ".sdriq", true},
    {"a BLUE file", is_blue, parse_blue, "", true},
};

const self_describing_form* form_starting(std::string_view head)
{
    for (const auto& form : self_describing_forms)
        if (form.starts(head))
            return &form;
    return nullptr;
}

/// Recognises a file by its content. `path` is its name without a suffix of compression.
recording_layout parse_content(const std::string& path,
                               const file_range& file,
                               const recording_options& options)
{
    const self_describing_form* form = form_starting(file.head());
    for (const auto& named : self_describing_forms)
        if (!form && !named.suffix.empty() && path.ends_with(named.suffix))
            form = &named;
    if (form && !(form->header_may_be_skipped && options.skip_bytes > 0))
        return form->parse(file, options);
    if (is_iq_tar_parameters(file))
        return parse_iq_tar(path, find_on_disk, options.sample_rate);
    if (options.format.empty() && is_table(file))
        return parse_table(file, options);
    return parse_raw(path, file, options);
}

recording_layout parse_compressed(const std::string& path,
                                  const file_range& file,
                                  const recording_options& options)
{
    std::vector<std::string> damage;
    const file_range content = decompressed(file, damage);
    try {
        auto layout = parse_content(path, content, options);
        layout.info.warnings.insert(layout.info.warnings.begin(), damage.begin(),
                                    damage.end());
        if (layout.info.form == "raw")
            layout.info.form = "compressed-raw";
        if (damage.empty() || layout.tracks[0].samples > 0)
            return layout;
    } catch (const std::invalid_argument& error) {
        if (damage.empty())
            throw;
        damage[0].append("; ").append(error.what());
    }
    throw std::invalid_argument(damage[0]); // which is the likely cause
}

recording_layout parse_any(const std::string& path, const recording_options& options)
{
    if (path.ends_with(sigmf_meta_suffix))
        return parse_sigmf(path, find_on_disk, options.sample_rate);
    if (path.ends_with(sigmf_collection_suffix))
        return parse_sigmf_collection(path, find_on_disk, options.sample_rate);

    const auto file = file_range::open(path);
    const std::string suffix = fs::path(path).extension();
    const bool named_compressed =
        suffix == ".gz" || suffix == ".xz" || suffix == ".zst" || suffix == ".bz2";
    // Bare samples start as gzip does once in 16 million files, so a format outranks
    // that.
    if (is_compressed(file.head()) && (options.format.empty() || named_compressed))
        return parse_compressed(
            path.substr(0, path.size() - (named_compressed ? suffix.size() : 0)), file,
            options);
    if (!file.file->is_pipe() && !is_file_meta(file.head()) &&
        starts_with_file_meta(path + ".hdr"))
        return parse_file_meta(file_range::open(path + ".hdr"), file, options);
    if (options.format.empty() && !file.file->is_pipe() &&
        is_present(path + sigmf_meta_suffix) && !form_starting(file.head())) {
        auto layout =
            parse_sigmf(path + sigmf_meta_suffix, find_on_disk, options.sample_rate);
        layout.info.warnings.push_back(
            path +
            ": is taken as a SigMF base name; give a format to read the file itself");
        return layout;
    }
    return parse_content(path, file, options);
}

/// Options that only one form has a use for must not be passed over in silence.
void check_form(const recording_layout& layout, const recording_options& options)
{
    const std::string &name = layout.tracks[0].data.name, &form = layout.info.form;
    if (!form.ends_with("raw") && (options.layout == "planar" || options.skip_bytes > 0))
        refuse_file(name, "is " + form +
                              ", and says where its samples are; a layout and bytes to "
                              "skip are for raw files");
    if (form != "mat" && !options.variable.empty())
        refuse_file(name, "is " + form + "; only a MATLAB file has variables");
}

/// A file that describes itself is never reinterpreted: options must agree with it.
void check_options(const recording_layout& layout, const recording_options& options)
{
    for (const auto& each : layout.tracks)
        if (!options.format.empty() &&
            sample_type::parse("format", options.format) != each.type)
            refuse_file(each.data.name, "holds " + each.type.name() +
                                            ", but the format is given as " +
                                            options.format);
    if (options.num_antennas > 0 && options.num_antennas != layout.info.num_antennas)
        refuse_file(layout.tracks[0].data.name,
                    "the recording has " + std::to_string(layout.info.num_antennas) +
                        " channel(s), but the number of antennas is given as " +
                        std::to_string(options.num_antennas));
}

} // namespace

void refuse_containers(const std::string& name, std::string_view head)
{
    if (const auto* form = form_starting(head))
        refuse_file(name,
                    std::string("looks like ") + form->title +
                        ", which a pipe cannot carry; name the file, and skip no bytes");
    if (is_compressed(head))
        refuse_file(
            name, "looks like gzip, xz, zstd or bzip2 data; unpack it, or name the file");
    if (head.starts_with("\x89HDF"))
        refuse_file(name, "looks like an HDF5 file; save its samples as .npy");
    if (head.starts_with("RIFF") || head.starts_with("RF64"))
        refuse_file(
            name,
            "looks like a WAV file that is damaged or in a pipe; name a whole file");
}

bool numeric_less(const std::string& a, const std::string& b)
{
    return with_numbers_padded(a, 20) < with_numbers_padded(b, 20);
}

recording_layout locate_recording(const std::vector<std::string>& paths,
                                  const recording_options& options)
{
    auto mains = main_files(paths, !options.format.empty());
    drop_collected(mains);

    recording_layout layout;
    // The shell's own descriptors, from <(...), are numbered in no useful order.
    if (!mains[0].starts_with("/dev/fd/") && looks_globbed(mains) &&
        !std::is_sorted(mains.begin(), mains.end(), numeric_less)) {
        std::stable_sort(mains.begin(), mains.end(), numeric_less);
        layout.info.warnings.push_back("antennas are taken in numeric order, from " +
                                       mains.front() + " to " + mains.back());
    }

    const int files = static_cast<int>(mains.size());
    recording_options each = options;
    each.num_antennas =
        options.num_antennas % files == 0 ? options.num_antennas / files : 0;
    for (const auto& path : mains) {
        auto next = parse_any(path, each);
        check_form(next, options);
        layout.add(std::move(next));
    }
    if (files > 1 && layout.info.form == "kraken")
        layout.info.warnings.emplace_back("files of KrakenSDR frames are taken as "
                                          "antennas side by side; if they follow "
                                          "each other in time, join them with cat");
    check_options(layout, options);
    layout.finish();
    layout.info.paths = paths;
    layout.info.options = options;
    return layout;
}

} // namespace gr::noncoherent
