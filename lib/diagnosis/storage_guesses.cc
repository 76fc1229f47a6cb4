// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/storage_guesses.h"

#include "recording/sample_type.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <span>
#include <stdexcept>

namespace gr::noncoherent {

namespace {

/// In bits for each byte: types this near the best are worth trying, and one this far
/// from it is wrong. Signed bytes taken as unsigned lose about 2.
constexpr double close_bits = 0.5, evident_bits = 1;

std::optional<reading> reopened(reading how, const recording_options& options)
try {
    how.capture = recording_reader::open(how.capture->info().paths, options);
    return how;
} catch (const std::invalid_argument&) {
    return {}; // too short to hold one sample of that kind
}

/// The entropy in bits of a Laplace variable, rounded to a whole number, whose mean size
/// is `spread`.
double laplace_bits(double spread) { return std::log2(1 + 2 * std::numbers::e * spread); }

/// What it takes to code each of some integers. Low bits that are never set cost nothing.
double integer_bits(std::span<const float> values, int width)
{
    double spread = 0;
    uint64_t used = 0;
    for (const float value : values) {
        const double steps = std::ldexp(std::abs(value), 8 * width - 1);
        spread += steps / values.size();
        used |= static_cast<uint64_t>(steps);
    }
    return laplace_bits(used == 0 ? 0 : std::ldexp(spread, -std::countr_zero(used)));
}

/// The same for floats: all of the sign and mantissa, and the scatter of the exponent.
double float_bits(std::span<const float> values, int width)
{
    std::vector<int> exponents;
    double wild = 0;
    for (const float value : values) {
        if (std::isnormal(value))
            exponents.push_back(std::ilogb(value));
        else if (value != 0 || width == 8) // a double may have been too small for a float
            ++wild;
    }
    std::ranges::sort(exponents);
    double spread = 128 * wild;
    for (const int exponent : exponents)
        spread += std::abs(exponent - exponents[exponents.size() / 2]);
    return (width == 4 ? 24 : 53) + laplace_bits(spread / values.size());
}

/// A signal is a small number or a float of steady size, and so can be coded in fewer
/// bits than it is stored in. Taken as another type it looks more nearly random.
double bits_per_byte(const reading& how)
{
    const sample_type type = sample_type::parse("", how.capture->info().datatype);
    const size_t length = 1024 / how.capture->info().num_antennas;
    double bits = 0, excerpts = 0;
    for (const double place : with_even_places(how, length)) {
        const plane_buffer x = excerpt({how.capture}, place, 0, length, max_antennas);
        std::vector<float> values;
        for (const cfloat* plane : x.in())
            for (size_t i = 0; i < x.length(); ++i)
                values.insert(values.end(), {plane[i].real(), plane[i].imag()});
        if (std::ranges::all_of(values, [&](float value) { return value == values[0]; }))
            continue; // silence, which is the same in every type
        bits += (type.kind == 'f' ? float_bits : integer_bits)(values, type.width);
        ++excerpts;
    }
    return excerpts > 0 ? bits / type.width / excerpts : INFINITY;
}

int antennas_in_one_file(const reading& how)
{
    const recording_info& info = how.capture->info();
    return info.form == "raw" && info.paths.size() == 1 ? info.num_antennas : 0;
}

} // namespace

std::vector<storage_guess> other_types(const reading& ours)
{
    const recording_info& info = ours.capture->info();
    if (info.form != "raw")
        return {};
    struct ranked {
        double bits;
        recording_options options;
    };
    std::vector<ranked> types;
    recording_options options = info.options;
    for (const char* name :
         {"cf32_le", "ci16_le", "ci8", "cu8", "cu16_le", "ci32_le", "cf64_le", "ci16_be",
          "cu16_be", "ci32_be", "cf32_be", "cf64_be"}) {
        options.format = name;
        const int slips = name == info.datatype ? sample_type::parse("", name).width : 1;
        for (int slip = 0; slip < slips; ++slip) {
            options.skip_bytes = info.options.skip_bytes + slip;
            // A slip is the rarer mistake, and must not win a tie.
            if (const auto how = reopened(ours, options))
                types.push_back({bits_per_byte(*how) + (slip > 0 ? 0.05 : 0), options});
        }
    }
    std::ranges::stable_sort(types, {}, &ranked::bits);

    const double given = bits_per_byte(ours);
    std::vector<storage_guess> guesses;
    for (size_t i = 0; i < std::min<size_t>(4, types.size()); ++i) {
        options = types[i].options;
        // No statistic tells I from Q, so each type is also offered one number further
        // on.
        for (int turn = 0; turn < 2 && types[i].bits < types[0].bits + close_bits;
             ++turn) {
            std::string advice;
            if (options.format != info.datatype)
                advice = " --format " + options.format;
            if (options.skip_bytes != info.options.skip_bytes)
                advice += " --skip-bytes " + std::to_string(options.skip_bytes);
            if (const auto how = reopened(ours, options); how && !advice.empty())
                guesses.push_back(
                    {*how, advice.substr(1), types[i].bits < given - evident_bits});
            options.skip_bytes += sample_type::parse("", options.format).width;
        }
    }
    return guesses;
}

std::vector<storage_guess> other_layouts(const reading& ours)
{
    const int given = antennas_in_one_file(ours);
    if (given == 0)
        return {};
    recording_options options = ours.capture->info().options;
    const bool was_planar = options.layout == "planar";
    std::vector<int> counts{1, 2, 3, 4, 5, 6, 7, 8, 12, 16};
    std::erase(counts, given);
    counts.insert(counts.begin(), given);

    std::vector<storage_guess> guesses;
    for (const int antennas : counts)
        for (const bool planar : {false, true}) {
            if (antennas == given ? planar == was_planar || given == 1
                                  : planar && antennas == 1)
                continue;
            options.num_antennas = antennas;
            options.layout = planar ? "planar" : "interleaved";
            auto how = reopened(ours, options);
            if (!how)
                continue;
            for (double& place : how->places) // the same bytes of the file
                place = std::fmod(
                    place / (was_planar ? given : 1) * (planar ? antennas : 1), 1);
            std::string advice;
            if (antennas != given)
                advice = " --antennas " + std::to_string(antennas);
            if (planar != was_planar)
                advice += " --layout " + options.layout;
            guesses.push_back({*how, advice.substr(1)});
        }
    return guesses;
}

} // namespace gr::noncoherent
