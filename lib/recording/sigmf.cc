// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/timestamp.h"
#include "support/json_file.h"
#include "support/text_encoding.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// One element of "captures", as it is written.
struct sigmf_segment {
    std::int64_t start = 0;
    std::int64_t header_bytes = 0;
    std::optional<std::int64_t> global_index;
    std::optional<written_time> datetime;
    std::optional<double> frequency;
};

nlohmann::json load_json(const file_range& file)
{
    require_json_size(file.name, file.size);
    return parse_json(file.name, file.bytes(0, file.size));
}

/// The object under `key`, which the top level of `document` must have.
json_fields
section(const std::string& name, const nlohmann::json& document, const char* key)
{
    const auto* found = json_fields(name, "the metadata", document).find(key);
    if (!found)
        refuse_file(name, std::string("the metadata has no '") + key + "' object");
    return {name, key, *found};
}

/// The segments in order, the first at sample 0 of the data file.
std::vector<sigmf_segment> read_segments(const std::string& name,
                                         const nlohmann::json& document,
                                         std::int64_t first_index,
                                         std::vector<std::string>& warnings)
{
    std::vector<sigmf_segment> segments;
    std::optional<std::string> odd_datetime;
    if (const auto* captures =
            json_fields(name, "the metadata", document).array("captures"))
        for (const auto& capture : *captures) {
            const json_fields fields(name, "each capture", capture);
            const auto count = [&](const char* key) {
                return fields.integer(key, 0, max_sample_index);
            };
            const auto datetime = fields.text("core:datetime");
            segments.push_back({count("core:sample_start").value_or(0),
                                count("core:header_bytes").value_or(0),
                                count("core:global_index"),
                                datetime ? parse_datetime(*datetime) : std::nullopt,
                                fields.number("core:frequency", -max_recorded_hertz,
                                              max_recorded_hertz)});
            if (datetime && !segments.back().datetime)
                odd_datetime = datetime;
            if (const auto uptime = fields.number("noncoherent:radio_time", 0, 1e12))
                segments.back().datetime = written_time{timestamp{}.plus(*uptime), 1e-9};
        }
    if (odd_datetime)
        warnings.push_back(name + ": core:datetime '" + printable(*odd_datetime) +
                           "' is not an RFC 3339 time since 1970, and is ignored");

    std::stable_sort(segments.begin(), segments.end(),
                     [](const auto& a, const auto& b) { return a.start < b.start; });
    // Writers disagree on whether core:sample_start includes core:offset.
    if (!segments.empty() && segments[0].start >= first_index) {
        segments[0].global_index = segments[0].global_index.value_or(segments[0].start);
        for (auto& segment : segments)
            segment.start -= first_index;
    }
    if (segments.empty() || segments[0].start > 0)
        segments.insert(segments.begin(), sigmf_segment{});
    return segments;
}

/// Maps the samples between the segments' headers, and drops segments past the end.
void map_segments(track& samples,
                  std::vector<sigmf_segment>& segments,
                  std::vector<std::string>& warnings)
{
    std::uint64_t offset = 0;
    for (std::size_t i = 0;; i++) {
        offset = std::min(offset + segments[i].header_bytes, samples.data.size);
        const bool is_last = i + 1 == segments.size();
        const std::uint64_t length =
            is_last ? 0 : segments[i + 1].start - segments[i].start;
        if (!is_last && length <= (samples.data.size - offset) / samples.stride()) {
            samples.append(offset, length * samples.stride());
            offset += length * samples.stride();
            continue;
        }
        if (const auto rest = samples.append(offset, samples.data.size))
            warnings.push_back(samples.truncation_warning(rest));
        if (!is_last)
            warnings.push_back(samples.data.name +
                               ": ends before the capture at sample " +
                               std::to_string(segments[i + 1].start));
        segments.resize(i + 1);
        return;
    }
}

/// Gaps come from core:global_index, or failing that from core:datetime where it moves
/// by more than its own last digit can explain.
void add_captures(recording_layout& layout,
                  const std::vector<sigmf_segment>& segments,
                  std::optional<double> stated_rate)
{
    const auto known_rate = stated_rate ? stated_rate : layout.info.sample_rate;
    const double rate = layout.info.sample_rate.value_or(1);
    const auto saturate = [](std::int64_t value) {
        return std::clamp(value, -max_sample_index / 2, max_sample_index / 2);
    };

    std::int64_t lost = saturate(segments[0].global_index.value_or(0));
    recording_capture capture;
    capture.time =
        segments[0].datetime ? segments[0].datetime->time : timestamp{}.plus(lost / rate);
    std::optional<written_time> clock; // the last core:datetime, moved on to here
    for (std::size_t i = 0; i < segments.size(); i++) {
        const auto& segment = segments[i];
        const std::int64_t elapsed = i > 0 ? segment.start - segments[i - 1].start : 0;
        std::int64_t gap = 0;
        if (segment.global_index) {
            gap = saturate(saturate(*segment.global_index - segment.start) - lost);
        } else if (segment.datetime && clock && known_rate) {
            const double late =
                segment.datetime->time.since(clock->time) - elapsed / *known_rate;
            if (std::abs(late) >=
                std::max(segment.datetime->resolution, clock->resolution))
                gap = saturate(to_samples(late, *known_rate));
        }
        lost = saturate(lost + gap);

        if (segment.datetime)
            clock = segment.datetime;
        else if (clock && known_rate)
            clock->time = clock->time.plus((elapsed + gap) / *known_rate);

        capture.start = segment.start;
        capture.gap = saturate(capture.gap + gap);
        capture.time = capture.time.plus((elapsed + gap) / rate);
        // A radio's clock is finer than its samples. Keep that where it changes no count.
        if (gap != 0 && segment.datetime && known_rate &&
            to_samples(segment.datetime->time.since(capture.time), rate) == 0)
            capture.time = segment.datetime->time;
        if (segment.frequency)
            capture.frequency = segment.frequency;

        if (i + 1 < segments.size() && segments[i + 1].start == segment.start)
            continue; // an empty segment, which the next one completes
        if (capture.start == 0)
            capture.gap = 0;
        layout.add(capture);
        capture.gap = 0;
    }
}

/// A stream is {"name": NAME, "hash": HASH}, [NAME, HASH] or NAME.
std::string stream_name(const std::string& name, const nlohmann::json& stream)
{
    const nlohmann::json* entry = &stream;
    if (stream.is_object())
        entry = json_fields(name, "each stream", stream).find("name");
    else if (stream.is_array() && !stream.empty())
        entry = &stream[0];
    if (!entry || !entry->is_string())
        refuse_file(name, "each of core:streams must name a recording");
    return entry->get<std::string>();
}

} // namespace

std::string sigmf_base(const std::string& path)
{
    for (const auto& suffix : {sigmf_meta_suffix, sigmf_data_suffix})
        if (path.ends_with(suffix))
            return path.substr(0, path.size() - suffix.size());
    return path;
}

std::string
beside(const std::string& name, const std::string& path, const std::string& entry)
{
    namespace fs = std::filesystem;
    if (entry.size() > 1024 || without_controls(entry) != entry)
        refuse_file(name, "'" + printable(entry) + "' is not a file name");
    const fs::path given = fs::path(entry).lexically_normal();
    const fs::path relative = given.is_absolute() ? given.filename() : given;
    if (relative.empty() || *relative.begin() == "..")
        refuse_file(name, "'" + printable(entry) + "' is not a file in the same folder");
    return fs::path(path).parent_path() / relative;
}

std::optional<file_range> find_on_disk(const std::string& path)
{
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored))
        return {};
    return file_range::open(path == "-" ? "./-" : path);
}

recording_layout
parse_sigmf(const std::string& meta_path, const file_finder& find, double sample_rate)
{
    const auto meta = find(meta_path);
    if (!meta)
        refuse_file(meta_path, "the SigMF meta file is missing");
    const std::string& name = meta->name;
    const auto document = load_json(*meta);
    const auto global = section(name, document, "global");

    const auto datatype = global.text("core:datatype");
    if (!datatype)
        refuse_file(name, "the metadata has no core:datatype");
    const auto type = sample_type::parse(name, *datatype);
    const auto channels =
        global.integer("core:num_channels", 1, max_antennas).value_or(1);
    auto stated_rate = global.number("core:sample_rate", 0, max_recorded_hertz);
    if (stated_rate && *stated_rate < 1e-6) // how some writers say that they do not know
        stated_rate.reset();

    recording_layout layout;
    layout.info.form = "sigmf";
    if (const auto* text = global.find("core:description"); text && text->is_string())
        layout.info.description = *text;
    if (const auto* link = global.find("noncoherent:link"))
        layout.info.link = link->dump();
    layout.set_rate(name, stated_rate, sample_rate);
    const auto first_index =
        global.integer("core:offset", 0, max_sample_index).value_or(0);
    auto segments = read_segments(name, document, first_index, layout.info.warnings);

    const auto dataset = global.text("core:dataset");
    const std::string data_path = dataset ? beside(name, meta_path, *dataset)
                                          : sigmf_base(meta_path) + sigmf_data_suffix;
    auto data = find(data_path);
    if (!data)
        refuse_file(name, "its data file " + data_path + " is missing");
    const std::uint64_t trailing =
        global.integer("core:trailing_bytes", 0, max_sample_index).value_or(0);
    if (trailing > data->size)
        refuse_file(name, "core:trailing_bytes is more than the size of " + data->name);
    track samples(*data, type, static_cast<int>(channels));
    samples.data.size -= trailing;
    if (const auto* hash = global.find("core:sha512"); hash && hash->is_string())
        samples.hash.emplace(*data, hash->get<std::string>())
            .follow(data->size, layout.info.warnings);
    layout.info.files = {meta->file->path(), data->file->path()};

    map_segments(samples, segments, layout.info.warnings);
    layout.add(std::move(samples));
    add_captures(layout, segments, stated_rate);
    return layout;
}

recording_layout parse_sigmf_collection(const std::string& path,
                                        const file_finder& find,
                                        double sample_rate)
{
    const auto file = find(path);
    if (!file)
        refuse_file(path, "the SigMF collection file is missing");
    const auto document = load_json(*file);
    const auto* streams =
        section(file->name, document, "collection").array("core:streams");
    if (!streams || streams->empty() || std::ssize(*streams) > max_antennas)
        refuse_file(file->name, "core:streams must list from 1 to " +
                                    std::to_string(max_antennas) + " recordings");

    recording_layout layout;
    layout.info.form = "sigmf-collection";
    layout.info.files = {file->file->path()};
    for (const auto& stream : *streams) {
        const std::filesystem::path base =
            sigmf_base(beside(file->name, path, stream_name(file->name, stream)));
        std::string meta = base.string() + sigmf_meta_suffix;
        if (!find(meta)) { // archives give each recording a folder of its own name
            const std::string nested =
                (base / base.filename()).string() + sigmf_meta_suffix;
            if (!find(nested))
                refuse_file(file->name, "its stream " + meta + " is missing");
            meta = nested;
        }
        layout.add(parse_sigmf(meta, find, sample_rate));
    }
    return layout;
}

bool sigmf_describes(const std::string& meta_path, const std::string& file_name)
{
    try {
        const auto meta = find_on_disk(meta_path);
        return meta &&
               section(meta_path, load_json(*meta), "global").text("core:dataset") ==
                   file_name;
    } catch (const std::invalid_argument&) {
        return false; // somebody else's file, which only shares the stem
    }
}

} // namespace gr::noncoherent
