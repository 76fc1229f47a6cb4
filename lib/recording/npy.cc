// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/npy.h"
#include "recording/formats.h"
#include "support/json_file.h"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr std::uint64_t max_npy_header_bytes = 1 << 16;

/// What follows `key` in the header, which is a Python dictionary literal.
std::string_view
npy_value(const std::string& name, std::string_view text, const char* key)
{
    const auto start = text.find_first_not_of(": ", text.find(':', text.find(key)));
    if (start == std::string_view::npos)
        refuse_file(name, std::string("the NumPy header has no '") + key + "'");
    return text.substr(start);
}

sample_type npy_type(const std::string& name, std::string_view value)
{
    if (value[0] != '\'' && value[0] != '"')
        refuse_file(name, "is a structured array; save it as complex64");
    const auto descr = value.substr(1, value.find(value[0], 1) - 1);
    const auto code =
        descr.substr(std::min(descr.find_first_not_of("<>=|"), descr.size()));
    if (code == "c8" || code == "c16")
        return {'f', code == "c8" ? 4 : 8, descr[0] == '>'};
    const bool is_real = code.find_first_of("fiub") == 0;
    refuse_file(name, "dtype '" + printable(descr) + "' is " +
                          (is_real ? "real-valued" : "not supported") +
                          "; save the samples as complex64 or complex128");
}

std::vector<std::uint64_t> npy_shape(const std::string& name, std::string_view value)
{
    const auto end = value.find(')');
    if (value[0] != '(' || end == std::string_view::npos)
        refuse_file(name, "the NumPy header's shape is not a tuple");
    std::vector<std::uint64_t> shape;
    // Python 2 wrote an L after each length.
    for (std::size_t at = 1; (at = value.find_first_not_of(", L", at)) < end;) {
        std::uint64_t length = 0;
        const auto [next, error] = std::from_chars(&value[at], &value[end], length);
        if (error != std::errc{} || length > std::uint64_t{1} << 48)
            refuse_file(name, "bad shape " + printable(value.substr(0, end + 1)));
        shape.push_back(length);
        at = next - value.data();
    }
    return shape;
}

} // namespace

npy_header read_npy_header(const file_range& file)
{
    const std::string lead = file.bytes(0, 12);
    if (!is_npy(lead) || lead.size() < 12)
        refuse_file(file.name, "not a NumPy .npy file");
    if (lead[6] < 1 || lead[6] > 3)
        refuse_file(file.name, "unknown .npy version " + std::to_string(lead[6]));
    const std::size_t start = lead[6] == 1 ? 10 : 12;
    std::uint64_t length = 0;
    for (std::size_t i = start; i-- > 8;)
        length = length << 8 | static_cast<unsigned char>(lead[i]);
    if (length > max_npy_header_bytes)
        refuse_file(file.name, "the NumPy header is larger than the limit of 64 KiB");
    const std::string text = file.bytes(start, length);
    if (text.size() < length)
        refuse_file(file.name, "the NumPy header is truncated");
    return {npy_type(file.name, npy_value(file.name, text, "descr")),
            npy_value(file.name, text, "fortran_order").starts_with("True"),
            npy_shape(file.name, npy_value(file.name, text, "shape")), start + length};
}

bool is_npy(std::string_view head) { return head.starts_with("\x93NUMPY"); }

recording_layout parse_npy(const file_range& file, const recording_options& options)
{
    const auto [type, fortran_order, shape, offset] = read_npy_header(file);
    recording_layout layout = layout_of(file, "npy");
    layout.set_rate(file.name, {}, options.sample_rate);
    const array_axes axes =
        choose_axes(file.name, shape, options.num_antennas, layout.info.warnings);
    const std::uint64_t antennas = axes.antennas, length = axes.samples;

    // Antennas along the axis that varies fastest are interleaved; otherwise each is a
    // run.
    const bool interleaved = axes.antennas_first == fortran_order;
    const int channels = interleaved ? static_cast<int>(antennas) : 1;
    for (std::uint64_t first = 0; first < antennas; first += channels) {
        track samples(file, type, channels);
        samples.append(offset + first * length * type.bytes(), length * samples.stride());
        if (samples.samples == 0)
            refuse_file(file.name, "is truncated before the samples of antenna " +
                                       std::to_string(first));
        if (samples.samples < length)
            layout.info.warnings.push_back(file.name + ": is truncated; " +
                                           std::to_string(samples.samples) + " of " +
                                           std::to_string(length) + " samples are whole");
        layout.add(std::move(samples));
    }
    return layout;
}

} // namespace gr::noncoherent
