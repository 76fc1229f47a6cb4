// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/layout.h"

#include "support/text_encoding.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

std::string rate_text(double rate)
{
    std::ostringstream text;
    text.precision(12);
    text << rate << " S/s";
    return text.str();
}

bool same_rate(double a, double b) { return std::abs(a - b) <= 1e-9 * a; }

auto gaps_of(const recording_info& info)
{
    std::vector<std::pair<std::uint64_t, std::int64_t>> gaps;
    for (const auto& capture : info.captures)
        if (capture.gap != 0)
            gaps.emplace_back(capture.start, capture.gap);
    return gaps;
}

} // namespace

std::int64_t to_samples(double seconds, double sample_rate)
{
    const auto limit = static_cast<double>(max_sample_index);
    return std::llround(std::clamp(seconds * sample_rate, -limit, limit));
}

recording_layout layout_of(const file_range& file, const std::string& form)
{
    recording_layout layout;
    layout.info.form = form;
    layout.info.files = {file.file->path()};
    return layout;
}

std::optional<double> stated_hertz(std::optional<double> value)
{
    return value && *value >= 1e-6 && *value <= max_recorded_hertz ? value : std::nullopt;
}

array_axes choose_axes(const std::string& name,
                       const std::vector<std::uint64_t>& shape,
                       int antennas,
                       std::vector<std::string>& warnings)
{
    if (std::count(shape.begin(), shape.end(), 0) > 0)
        refuse_file(name, "holds no samples");
    std::vector<std::size_t> axes;
    for (std::size_t axis = 0; axis < shape.size(); axis++)
        if (shape[axis] > 1)
            axes.push_back(axis);
    if (axes.size() > 2)
        refuse_file(
            name, "has " + std::to_string(axes.size()) +
                      " axes; a recording is (antennas, samples) or (samples, antennas)");
    if (axes.empty())
        return {1, 1, 0, false};

    const std::uint64_t rows = shape[axes[0]], told = antennas;
    const std::uint64_t columns = axes.size() == 2 ? shape[axes[1]] : 1;
    if (axes.size() == 1 && rows == told && shape.size() > 1) // a single snapshot
        return {rows, 1, axes[0] == 0 ? 1U : 0U, axes[0] == 0};
    const bool by_rows =
        axes.size() == 2 && (rows == told || (columns != told && rows <= columns));
    const array_axes found = by_rows ? array_axes{rows, columns, axes[1], true}
                                     : array_axes{columns, rows, axes[0], false};
    if (found.antennas > max_antennas)
        refuse_file(name, "its shorter axis has " + std::to_string(found.antennas) +
                              " channels; the limit is " + std::to_string(max_antennas));
    if (rows == columns)
        warnings.push_back(name + ": is square; rows are taken as antennas");
    return found;
}

void require_position(const std::string& name,
                      const recording_info& info,
                      std::uint64_t sample)
{
    if (!info.samples)
        refuse_file(name, "a pipe can be read only once");
    if (sample > *info.samples)
        refuse_file(name, "cannot seek to sample " + std::to_string(sample) + " of " +
                              std::to_string(*info.samples));
}

std::uint64_t track::append(std::uint64_t offset, std::uint64_t bytes)
{
    bytes = offset < data.size ? std::min(bytes, data.size - offset) : 0;
    const bool follows =
        !extents.empty() &&
        extents.back().offset + (samples - extents.back().start) * stride() == offset;
    if (bytes >= stride() && !follows)
        extents.push_back({samples, offset});
    samples += bytes / stride();
    return bytes % stride();
}

std::string track::truncation_warning(std::uint64_t bytes) const
{
    return data.name + ": the last sample is truncated (" + std::to_string(bytes) +
           " of " + std::to_string(stride()) + " bytes) and is left out";
}

std::string track::miscount_warning(std::uint64_t counted, std::uint64_t present) const
{
    return data.name + ": its header counts " + std::to_string(counted / stride()) +
           " samples, as if the recorder was killed; all " +
           std::to_string(present / stride()) + " are read";
}

void recording_layout::add_counted(track next, std::uint64_t offset, std::uint64_t bytes)
{
    const std::uint64_t rest = next.append(offset, bytes),
                        counted = bytes / next.stride();
    if (next.samples < counted)
        info.warnings.push_back(
            next.data.name + ": is truncated: it has " + std::to_string(next.samples) +
            " of the " + std::to_string(counted) + " samples that its header counts");
    else if (rest > 0)
        info.warnings.push_back(next.truncation_warning(rest));
    add(std::move(next));
}

void recording_layout::add(track next)
{
    info.num_antennas += next.channels;
    if (info.num_antennas > max_antennas)
        refuse_file(next.data.name,
                    "brings the recording to " + std::to_string(info.num_antennas) +
                        " channels; the limit is " + std::to_string(max_antennas));
    tracks.push_back(std::move(next));
}

void recording_layout::add(recording_layout other)
{
    const std::string name = other.tracks.front().data.name;
    const auto& theirs = other.info;
    if (info.form.empty())
        info.form = theirs.form;
    if (tracks.empty()) {
        info.description = theirs.description;
        info.link = theirs.link;
    }

    if (!info.sample_rate)
        info.sample_rate = theirs.sample_rate;
    else if (theirs.sample_rate && !same_rate(*info.sample_rate, *theirs.sample_rate))
        refuse_file(name, "its sample rate is " + rate_text(*theirs.sample_rate) +
                              ", but that of the files before it is " +
                              rate_text(*info.sample_rate));

    if (info.captures.empty()) {
        info.captures = theirs.captures;
    } else if (!theirs.captures.empty()) {
        const auto ours = info.captures[0].frequency;
        if (gaps_of(info) != gaps_of(theirs))
            info.warnings.push_back(name + ": its gaps differ from the first file's, so "
                                           "the antennas are not aligned after them");
        if (ours && theirs.captures[0].frequency.value_or(*ours) != *ours)
            info.warnings.push_back(name +
                                    ": its frequency differs from the first file's");
    }

    info.files.insert(info.files.end(), theirs.files.begin(), theirs.files.end());
    info.warnings.insert(info.warnings.end(), theirs.warnings.begin(),
                         theirs.warnings.end());
    for (auto& next : other.tracks)
        add(std::move(next));
}

void recording_layout::add(const recording_capture& capture)
{
    if (info.captures.empty() || capture.gap != 0 ||
        capture.frequency != info.captures.back().frequency)
        info.captures.push_back(capture);
}

void recording_layout::set_start(timestamp time, std::optional<double> frequency)
{
    if (frequency || time.since({}) > 0)
        add({0, 0, time, frequency});
}

void recording_layout::set_rate(const std::string& name,
                                std::optional<double> stated,
                                double given)
{
    if (stated && given > 0 && !same_rate(*stated, given))
        info.warnings.push_back(name + ": states a sample rate of " + rate_text(*stated) +
                                "; using " + rate_text(given) + " as told");
    info.sample_rate = given > 0 ? given : stated;
}

void recording_layout::finish()
{
    const track* shortest = nullptr;
    const track* longest = nullptr;
    bool has_pipe = false;
    for (const auto& each : tracks) {
        if (each.data.file->is_pipe()) {
            has_pipe = true;
            continue;
        }
        if (each.samples == 0)
            refuse_file(each.data.name, "holds no samples");
        if (!shortest || each.samples < shortest->samples)
            shortest = &each;
        if (!longest || each.samples > longest->samples)
            longest = &each;
    }
    if (shortest && shortest->samples != longest->samples)
        info.warnings.push_back(
            "channels of unequal length: " + longest->data.name + " has " +
            std::to_string(longest->samples) + " samples, but all are cut to the " +
            std::to_string(shortest->samples) + " of " + shortest->data.name);
    if (shortest && !has_pipe) {
        info.samples = shortest->samples;
        std::erase_if(info.captures, [&](const recording_capture& capture) {
            return capture.start >= shortest->samples;
        });
    }
    if (info.captures.empty())
        info.captures.emplace_back();
    info.frequency = info.captures[0].frequency;
    info.datatype = tracks[0].type.name();
    for (std::string& warning : info.warnings)
        warning = without_controls(warning);
}

} // namespace gr::noncoherent
