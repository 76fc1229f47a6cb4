// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/pmt_dictionary.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace gr::noncoherent {
namespace {

constexpr std::uint64_t max_segment_header_bytes = 1 << 20;
constexpr int max_file_meta_segments = 1 << 20;

/// The header that File Meta Sink puts before each segment.
struct segment_header {
    std::uint64_t header_bytes = 0;
    std::uint64_t data_bytes = 0;
    std::uint64_t item_bytes = 0;
    std::uint64_t type = 0; ///< a gr::blocks::gr_file_types
    bool is_complex = false;
    std::optional<double> rate;
    timestamp time;
    std::optional<double> frequency;
};

std::optional<double>
number_at(const pmt_numbers& entries, const char* key, double low, double high)
{
    const auto found = entries.find(key);
    if (found == entries.end() || found->second.size() != 1)
        return {};
    const double value = found->second[0];
    return value >= low && value <= high ? std::optional(value) : std::nullopt;
}

/// Empty if there is no whole, sound header at `offset`.
std::optional<segment_header> read_segment_header(const file_range& file,
                                                  std::uint64_t offset)
{
    const std::string head = file.bytes(offset, 512);
    std::string_view rest = head;
    auto entries = take_pmt_dictionary(rest);
    if (!entries)
        return {};
    const auto fixed_bytes = head.size() - rest.size();
    const auto start = number_at(*entries, "strt", fixed_bytes, max_segment_header_bytes);
    const auto bytes = number_at(*entries, "bytes", 0, max_sample_index);
    const auto size = number_at(*entries, "size", 1, 0x1p31);
    const auto type = number_at(*entries, "type", 0, 6);
    const auto is_complex = number_at(*entries, "cplx", 0, 1);
    if (!start || !bytes || !size || !type || !is_complex || offset + *start > file.size)
        return {};

    segment_header header;
    header.header_bytes = static_cast<std::uint64_t>(*start);
    header.data_bytes = static_cast<std::uint64_t>(*bytes);
    header.item_bytes = static_cast<std::uint64_t>(*size);
    header.type = static_cast<std::uint64_t>(*type);
    header.is_complex = *is_complex != 0;
    header.rate = number_at(*entries, "rx_rate", 1e-6, max_recorded_hertz);
    if (const auto& time = (*entries)["rx_time"]; time.size() == 2)
        header.time = timestamp{}.plus(time[0]).plus(time[1]);

    // Other tags go into a second dictionary.
    const auto extra =
        file.bytes(offset + fixed_bytes, header.header_bytes - fixed_bytes);
    rest = extra;
    if (const auto extras = take_pmt_dictionary(rest))
        header.frequency =
            number_at(*extras, "rx_freq", -max_recorded_hertz, max_recorded_hertz);
    return header;
}

/// An empty track for the items that `header` describes. A vector item is one sample of
/// each antenna, unless the options say how many there are.
track track_of(const segment_header& header,
               const file_range& data,
               const recording_options& options)
{
    // gr_file_types: byte, short, int, long, long long, float, double
    static constexpr std::array names{"i8", "i16", "i32", "i32", "i64", "f32", "f64"};
    const auto type =
        sample_type::parse(data.name, std::string("c") + names[header.type]);
    // GNU Radio has no complex integer streams, so sc16 is recorded as pairs of shorts.
    if (!header.is_complex && options.format.empty())
        refuse_file(
            data.name,
            "holds real-valued items; if they are I and Q in turn, give the format "
            "(--format " +
                type.name() + ")");
    const auto vlen = std::max<std::uint64_t>(header.item_bytes / type.bytes(), 1);
    if (options.num_antennas > 0)
        return {data, type, options.num_antennas};
    if (vlen > max_antennas)
        refuse_file(data.name, "its items have " + std::to_string(vlen) +
                                   " channels; the limit is " +
                                   std::to_string(max_antennas));
    return {data, type, static_cast<int>(vlen)};
}

/// Finds gaps in the headers' times. Only an rx_time tag brings a true one: when another
/// tag starts a segment the sink repeats the last header's time, and when a segment is
/// full it adds that segment's length to it.
class segment_clock
{
public:
    explicit segment_clock(std::optional<double> sample_rate)
        : d_rate(sample_rate.value_or(1))
    {
    }

    recording_capture next(const segment_header& header, std::uint64_t start)
    {
        const double rate = header.rate.value_or(1);
        const auto length = static_cast<std::int64_t>(start - d_capture.start);
        const auto step = to_samples(header.time.since(d_stated), rate);
        const auto items = static_cast<std::int64_t>(d_items);
        d_capture.start = start;
        d_capture.gap = 0;
        d_true = d_true.plus(length / rate);
        if (start == 0) {
            d_true = d_capture.time = header.time;
        } else if (step != 0 && step != length && step != items) {
            d_capture.gap = to_samples(header.time.since(d_true), rate);
            d_true = header.time;
        }
        d_capture.time =
            rate == d_rate
                ? d_true
                : d_capture.time.plus(length / d_rate).plus(d_capture.gap / d_rate);
        if (header.frequency)
            d_capture.frequency = header.frequency;
        d_stated = header.time;
        d_items = header.data_bytes / header.item_bytes;
        return d_capture;
    }

private:
    double d_rate; ///< of the replay, which an option can set apart from the headers'
    recording_capture d_capture;
    timestamp d_stated;        ///< by the last header
    timestamp d_true;          ///< of the last segment, on the headers' clock
    std::uint64_t d_items = 0; ///< in the last segment
};

} // namespace

bool is_file_meta(std::string_view head)
{
    // A dictionary whose first key is short: link, pair, symbol, high byte of its length.
    head = head.substr(0, 160);
    return head.size() > 4 && (head[0] == 9 || head[0] == 7) &&
           head.compare(1, 3, "\x07\x02\x00", 3) == 0 &&
           (head.find("strt") != std::string::npos ||
            head.find("rx_") != std::string::npos);
}

recording_layout parse_file_meta(const file_range& headers,
                                 const file_range& data,
                                 const recording_options& options)
{
    const bool is_inline = headers.file == data.file;
    const auto first = read_segment_header(headers, 0);
    if (!first)
        refuse_file(headers.name, "its File Meta Sink header is damaged or truncated");

    recording_layout layout;
    auto& warnings = layout.info.warnings;
    layout.info.form = "file-meta";
    layout.info.files = {data.file->path()};
    if (!is_inline)
        layout.info.files.push_back(headers.file->path());
    layout.set_rate(headers.name, first->rate, options.sample_rate);
    track samples = track_of(*first, data, options);
    segment_clock clock(layout.info.sample_rate);

    std::uint64_t header_at = 0, data_at = 0, left_over = 0;
    bool rate_changes = false;
    auto header = first;
    for (int count = 1; header; count++) {
        if (count > max_file_meta_segments)
            refuse_file(headers.name, "more segments than the limit of " +
                                          std::to_string(max_file_meta_segments));
        if (header->type != first->type || header->item_bytes != first->item_bytes)
            refuse_file(headers.name, "the item type changes within the file");
        rate_changes = rate_changes || header->rate != first->rate;

        header_at += header->header_bytes;
        if (is_inline) {
            data_at = header_at;
            header_at += header->data_bytes;
        }
        const auto next = read_segment_header(headers, header_at);
        // The sink fills in a segment's length when it ends, so a killed one leaves 0.
        const bool is_open = !next && (header->data_bytes == 0 || !is_inline);
        const std::uint64_t present = data.size - data_at;
        const auto bytes = is_open ? present : std::min(header->data_bytes, present);
        if (!next && bytes < header->data_bytes)
            warnings.push_back(data.name + ": is truncated within its last segment");
        else if (next && bytes < header->data_bytes && present > 0)
            warnings.push_back(data.name + ": is truncated; its headers go on");
        if (!next && header_at < headers.size && !(is_inline && is_open))
            warnings.push_back(
                headers.name + ": the header at byte " + std::to_string(header_at) +
                " is damaged or truncated; " +
                (is_inline ? "what follows is left out" : "later gaps are lost"));

        // Detached data is one run, even where a segment ends between I and Q.
        const auto start = samples.samples;
        const auto carried = is_inline ? 0 : left_over;
        if (is_inline && left_over > 0 && bytes > 0)
            refuse_file(data.name, "a segment ends in the middle of a sample");
        if (bytes > 0)
            left_over = samples.append(data_at - carried, bytes + carried);
        if (samples.samples > start)
            layout.add(clock.next(*header, start));
        data_at += bytes;
        header = next;
    }
    if (left_over > 0)
        warnings.push_back(samples.truncation_warning(left_over));
    if (rate_changes)
        warnings.push_back(headers.name + ": the sample rate changes; the first is used");
    layout.add(std::move(samples));
    return layout;
}

} // namespace gr::noncoherent
