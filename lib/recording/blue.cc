// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/header_fields.h"
#include "support/json_file.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

/// Midas BLUE files of type 1000 and 2000, as X-Midas and REDHAWK write them: a header of
/// 512 bytes, the samples, and an extended header of keywords.
namespace gr::noncoherent {
namespace {

constexpr std::uint64_t blue_block_bytes = 512, max_blue_keyword_bytes = 16 << 20;
constexpr double seconds_from_1950_to_1970 = 631152000;

/// Which values of an axis's `units` matter here.
enum blue_units { no_units = 0, in_seconds = 1, in_hertz = 3 };

struct blue_axis {
    double start, delta;
    std::int32_t units;
};

class blue_header
{
public:
    explicit blue_header(const file_range& file)
        : d_bytes(file.bytes(0, blue_block_bytes)), d_big_endian(text(4, 4) == "IEEE")
    {
        if (d_bytes.size() < blue_block_bytes)
            refuse_file(file.name, "its BLUE header is truncated");
        for (const std::string_view order : {text(4, 4), text(8, 4)})
            if (order != "IEEE" && order != "EEEI")
                refuse_file(file.name, "holds numbers in the form '" + printable(order) +
                                           "'; only IEEE and EEEI can be read");
        read_main_keywords();
        const auto extended_bytes = number<std::uint32_t>(28);
        if (extended_bytes > max_blue_keyword_bytes)
            refuse_file(file.name, "its extended header is over the limit of 16 MiB");
        if (extended_start() > 0)
            read_extended_keywords(file.bytes(extended_start(), extended_bytes));
    }

    std::string_view text(std::size_t offset, std::size_t length) const
    {
        return std::string_view(d_bytes).substr(offset, length);
    }

    template <typename Number>
    Number number(std::size_t offset) const
    {
        return stored_number<Number>(d_bytes, offset, d_big_endian);
    }

    blue_axis axis(std::size_t offset) const
    {
        return {number<double>(offset), number<double>(offset + 8),
                number<std::int32_t>(offset + 16)};
    }

    std::uint64_t extended_start() const
    {
        return blue_block_bytes * number<std::uint32_t>(24);
    }

    /// The first of these keywords that holds a number.
    std::optional<double> keyword(std::initializer_list<const char*> tags) const
    {
        for (const char* tag : tags)
            if (const auto found = d_keywords.find(tag); found != d_keywords.end())
                return found->second;
        return {};
    }

private:
    void keep(std::string_view tag, std::optional<double> value)
    {
        if (value)
            d_keywords.try_emplace(std::string(tag), *value);
    }

    /// TAG=VALUE, with zeros between.
    void read_main_keywords()
    {
        for (std::string_view rest = text(164, 92); !rest.empty();) {
            const std::string_view entry = rest.substr(0, rest.find('\0'));
            if (const auto sign = entry.find('='); sign != std::string_view::npos)
                keep(entry.substr(0, sign), written_number(entry.substr(sign + 1)));
            rest.remove_prefix(std::min(entry.size() + 1, rest.size()));
        }
    }

    /// Each is its length, that of all but its value, that of its tag, its type, its
    /// value, its tag and padding.
    void read_extended_keywords(std::string_view rest)
    {
        while (rest.size() >= 8) {
            const std::size_t length =
                stored_number<std::uint32_t>(rest, 0, d_big_endian);
            const std::size_t others =
                stored_number<std::uint16_t>(rest, 4, d_big_endian);
            const std::size_t tag = stored_number<std::uint8_t>(rest, 6);
            if (length > rest.size() || others > length || others < 8 + tag)
                return;
            keep(rest.substr(8 + length - others, tag),
                 value_of(rest[7], rest.substr(8, length - others)));
            rest.remove_prefix(length);
        }
    }

    std::optional<double> value_of(char type, std::string_view bytes) const
    {
        switch (type) {
        case 'A':
            return written_number(bytes);
        case 'D':
            return stored_number<double>(bytes, 0, d_big_endian);
        case 'F':
            return stored_number<float>(bytes, 0, d_big_endian);
        case 'L':
            return stored_number<std::int32_t>(bytes, 0, d_big_endian);
        case 'X':
            return static_cast<double>(
                stored_number<std::int64_t>(bytes, 0, d_big_endian));
        default:
            return {};
        }
    }

    std::string d_bytes;
    bool d_big_endian;
    std::map<std::string, double> d_keywords;
};

sample_type blue_type(const std::string& name, const blue_header& header)
{
    static constexpr std::pair<char, sample_type> types[] = {
        {'B', {'i', 1}}, {'O', {'u', 1}}, {'I', {'i', 2}}, {'U', {'u', 2}},
        {'L', {'i', 4}}, {'V', {'u', 4}}, {'F', {'f', 4}}, {'D', {'f', 8}}};
    const std::string_view format = header.text(52, 2);
    if (format[0] == 'S')
        refuse_file(name, "is real-valued; complex (I and Q) samples are needed");
    for (const auto& [letter, type] : types)
        if (format[0] == 'C' && format[1] == letter)
            return {type.kind, type.width, type.width > 1 && header.text(8, 4) == "IEEE"};
    refuse_file(name, "has the BLUE format '" + printable(format) +
                          "'; known are CB, CO, CI, CU, CL, CV, CF and CD");
}

/// The axis along which time runs, and the channels at each instant; 0 if the file has no
/// way to say. In type 2000, x runs along a frame and y from one frame to the next.
std::pair<blue_axis, int> blue_shape(const std::string& name,
                                     const blue_header& header,
                                     std::vector<std::string>& warnings)
{
    const auto type = header.number<std::int32_t>(48);
    if (type / 1000 != 1 && type / 1000 != 2)
        refuse_file(name, "is a BLUE file of type " + std::to_string(type) +
                              "; samples are in those of types 1000 and 2000");
    const blue_axis x = header.axis(256), y = header.axis(280);
    if (x.units == in_hertz)
        refuse_file(name, "holds spectra, and not samples");
    if (type / 1000 == 1)
        return {x, 0};
    const auto frame = header.number<std::int32_t>(276);
    if (x.units == in_seconds) {
        if (y.units != in_seconds || !(std::abs(y.delta / x.delta - frame) < 0.5))
            warnings.push_back(name +
                               ": its frames do not follow each other in time, but "
                               "are read as if they did");
        return {x, 0};
    }
    if (frame < 1 || frame > max_antennas)
        refuse_file(name, "its frames have " + std::to_string(frame) +
                              " channels; there can be 1 to " +
                              std::to_string(max_antennas));
    return {y, frame};
}

/// A step of 1 is what a writer leaves that was never told the rate.
std::optional<double> blue_rate(const blue_header& header, const blue_axis& time)
{
    if (!(time.delta > 0) || time.delta == 1 ||
        (time.units != in_seconds && time.units != no_units))
        return stated_hertz(header.keyword({"SAMPLE_RATE"}));
    const double rate = 1 / time.delta, whole = std::round(rate);
    return stated_hertz(std::abs(rate - whole) < 1e-14 * rate ? whole : rate);
}

/// The header counts bytes in doubles.
std::uint64_t blue_bytes(const std::string& name, double count)
{
    if (!(count >= 0 && count < 0x1p62))
        refuse_file(name,
                    "its BLUE header is damaged: it does not say where the data is");
    return static_cast<std::uint64_t>(count);
}

} // namespace

bool is_blue(std::string_view head)
{
    const auto is_form = [&](std::string_view form) {
        return head.substr(4).starts_with(form);
    };
    return head.starts_with("BLUE") &&
           (is_form("EEEI") || is_form("IEEE") || is_form("VAX") || is_form("CRAY"));
}

recording_layout parse_blue(const file_range& file, const recording_options& options)
{
    const blue_header header(file);
    recording_layout layout = layout_of(file, "blue");
    const auto [time, channels] = blue_shape(file.name, header, layout.info.warnings);
    const sample_type type = blue_type(file.name, header);
    layout.set_rate(file.name, blue_rate(header, time), options.sample_rate);
    const double date = header.number<double>(56) - seconds_from_1950_to_1970;
    layout.set_start(timestamp{}
                         .plus(date)
                         .plus(header.keyword({"TC_PREC"}).value_or(0))
                         .plus(time.units == in_seconds ? time.start : 0),
                     stated_hertz(header.keyword({"CHAN_RF", "RF_FREQ", "COL_RF"})));

    file_range data = file;
    const bool is_detached = header.number<std::int32_t>(12) != 0;
    if (is_detached) {
        const std::string path =
            std::filesystem::path(file.file->path()).replace_extension(".det");
        const auto found = find_on_disk(path);
        if (!found)
            refuse_file(file.name, "its data file " + path + " is missing");
        data = *found;
        layout.info.files.push_back(path);
    }
    const std::uint64_t start = blue_bytes(file.name, header.number<double>(32));
    std::uint64_t bytes = blue_bytes(file.name, header.number<double>(40));
    if (!is_detached && start < blue_block_bytes)
        refuse_file(file.name, "its BLUE header is damaged: the data starts within it");

    track samples(data, type,
                  channels > 0 ? channels : std::max(options.num_antennas, 1));
    // A writer fills in the length when it closes the file, and adds the keywords.
    const bool keywords_follow = !is_detached && header.extended_start() >= start;
    const std::uint64_t present = data.size - std::min(start, data.size);
    if (!keywords_follow && present >= bytes + blue_block_bytes) {
        layout.info.warnings.push_back(samples.miscount_warning(bytes, present));
        bytes = present;
    }
    layout.add_counted(std::move(samples), start, bytes);
    return layout;
}

} // namespace gr::noncoherent
