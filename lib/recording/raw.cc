// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace gr::noncoherent {
namespace {

/// Whether `bytes` hold a signal when read as `Float`; empty if there is too little to
/// tell. Integers read as floats scatter over all exponents, while a signal at any level
/// stays within a few decades. Zeros, NaN and infinities say nothing: faulty radios give
/// those too.
template <typename Float>
std::optional<bool> plausible_as(std::string_view bytes, std::endian order)
{
    std::size_t counted = 0, wild = 0;
    for (; bytes.size() >= sizeof(Float); bytes.remove_prefix(sizeof(Float))) {
        std::array<char, sizeof(Float)> word{};
        std::memcpy(word.data(), bytes.data(), word.size());
        if (order != std::endian::native)
            std::reverse(word.begin(), word.end());
        const double size = std::abs(std::bit_cast<Float>(word));
        if (size == 0 || !std::isfinite(size))
            continue;
        counted++;
        wild += size < 1e-30 || size > 1e12;
    }
    if (counted < 32)
        return {};
    return wild * 10 < counted;
}

/// The high byte of a 16-bit sample is smaller than its low byte. Bytes of 8-bit samples
/// are all alike: near 0 if signed, and near 128 if not.
std::optional<std::string> likely_integer_type(std::string_view bytes)
{
    std::array<double, 2> mean{}; // of |byte| as signed, at even and odd offsets
    double pairs = 0;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
        mean[0] += std::abs(static_cast<signed char>(bytes[i]));
        mean[1] += std::abs(static_cast<signed char>(bytes[i + 1]));
        pairs += bytes[i] != 0 || bytes[i + 1] != 0;
    }
    if (mean[0] == 0 || mean[1] == 0) // 8-bit samples in the high byte
        return mean[0] == 0 ? "ci16_le" : "ci16_be";
    if (mean[1] < 0.8 * mean[0])
        return "ci16_le";
    if (mean[0] < 0.8 * mean[1])
        return "ci16_be";
    const double overall = (mean[0] + mean[1]) / (2 * pairs); // 64 for random bytes
    if (overall < 58)
        return "ci8";
    if (overall > 70)
        return "cu8";
    return {};
}

std::optional<std::string> likely_type(std::string_view bytes)
{
    if (plausible_as<double>(bytes, std::endian::little).value_or(false))
        return "cf64_le";
    if (plausible_as<float>(bytes, std::endian::big).value_or(false))
        return "cf32_be";
    if (plausible_as<double>(bytes, std::endian::big).value_or(false))
        return "cf64_be";
    return likely_integer_type(bytes);
}

/// The bytes to pass over if these are little-endian floats that start within one, or 0.
std::size_t likely_slip(std::string_view bytes)
{
    // After a slip of 1 the exponents are where big-endian floats have them, so the next
    // bit must tell: by Benford's law, 41.5% of mantissas start with a 1.
    const auto distance_from_benford = [&](std::size_t byte) {
        double ones = 0;
        for (std::size_t at = byte; at < bytes.size(); at += sizeof(float))
            ones += bytes[at] >> 6 & 1;
        return std::abs(ones * sizeof(float) / bytes.size() - 0.415);
    };
    for (std::size_t slip = 1; slip < sizeof(float); slip++)
        if (plausible_as<float>(bytes.substr(slip), std::endian::little)
                .value_or(false) &&
            (slip > 1 || distance_from_benford(3) < distance_from_benford(1)))
            return slip;
    return 0;
}

/// Digits and letters make plausible floats, so text needs a test of its own. A constant
/// whose four bytes happen to be printable has too few different ones to pass it.
bool is_text(std::string_view bytes)
{
    std::array<bool, 128> seen{};
    for (const unsigned char byte : bytes) {
        if (byte > '~' || (byte < ' ' && byte != '\n' && byte != '\r' && byte != '\t'))
            return false;
        seen[byte] = true;
    }
    return bytes.size() >= 32 && std::count(seen.begin(), seen.end(), true) > 8;
}

/// The type that a name such as "air.ci16" or "air.cu8" gives its samples.
std::optional<sample_type> type_in_name(const std::string& path)
{
    const std::string suffix = std::filesystem::path(path).extension();
    try {
        return sample_type::parse(path, suffix.substr(suffix.empty() ? 0 : 1));
    } catch (const std::invalid_argument&) {
        return {};
    }
}

/// One track for each antenna, each an equal part of the file.
void add_planes(recording_layout& layout, const track& whole)
{
    const file_range& file = whole.data;
    if (file.file->is_pipe())
        refuse_file(file.name, "a pipe cannot carry one antenna after another");
    const std::uint64_t length = file.size / whole.stride() * whole.type.bytes();
    if (file.size % whole.stride() != 0)
        layout.info.warnings.push_back(
            file.name + ": does not divide into " + std::to_string(whole.channels) +
            " equal antennas; if it was cut short, they are out of step");
    for (int antenna = 0; antenna < whole.channels; antenna++) {
        track plane = whole;
        plane.channels = 1;
        plane.append(antenna * length, length);
        layout.add(std::move(plane));
    }
}

} // namespace

bool confirm_cf32(const std::string& name, std::string_view bytes)
{
    if (is_text(bytes))
        refuse_file(name, "looks like text, not samples");
    const auto plausible = plausible_as<float>(bytes, std::endian::little);
    if (plausible.value_or(true))
        return plausible.has_value();
    if (const std::size_t slip = likely_slip(bytes))
        refuse_file(name,
                    "looks like cf32_le that starts within a number; if so, pass over "
                    "the rest of it (--skip-bytes " +
                        std::to_string(slip) + ")");
    if (const auto type = likely_type(bytes))
        refuse_file(name, "is implausible as cf32_le and looks like " + *type +
                              "; if so, give that as the format (--format " + *type +
                              ")");
    refuse_file(name,
                "is implausible as cf32_le and looks like random bytes; if it holds "
                "samples, give their format (such as --format ci16_le)");
}

recording_layout parse_raw(const std::string& path,
                           const file_range& file,
                           const recording_options& options)
{
    track samples(file, {}, std::max(options.num_antennas, 1));
    const std::uint64_t skipped = std::min(options.skip_bytes, file.size);
    samples.data.offset += skipped;
    samples.data.size -= skipped;
    samples.unskipped = file.file->is_pipe() ? options.skip_bytes : 0;

    if (!options.format.empty()) {
        samples.type = sample_type::parse(file.name, options.format);
    } else {
        refuse_containers(file.name, samples.data.head());
        const std::string bytes = spread_blocks(samples.data);
        const sample_type named = type_in_name(path).value_or(sample_type{});
        // Floats are hard to mistake, so they outrank a name.
        if (named != sample_type{} &&
            !plausible_as<float>(bytes, std::endian::little).value_or(false))
            samples.type = named;
        else // what a survey cannot settle is settled as the samples are read
            samples.type_is_assumed = !confirm_cf32(file.name, bytes);
    }

    recording_layout layout = layout_of(file, "raw");
    layout.set_rate(file.name, {}, options.sample_rate);
    if (options.layout == "planar" && samples.channels > 1) {
        add_planes(layout, samples);
        return layout;
    }
    if (const auto rest = samples.append(0, samples.data.size))
        layout.info.warnings.push_back(samples.truncation_warning(rest));
    layout.add(std::move(samples));
    return layout;
}

} // namespace gr::noncoherent
