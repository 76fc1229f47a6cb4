// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/mat_file.h"
#include "support/json_file.h"

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <bit>
#include <climits>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

class mat_decoder final : public sample_decoder
{
public:
    mat_decoder(std::string name, mat_array array, const array_axes& axes)
        : d_name(std::move(name)), d_array(std::move(array)), d_axes(axes)
    {
    }

    void read(std::uint64_t position, std::span<char> stored) override
    {
        const std::size_t bytes = 2 * d_array.width, antennas = d_axes.antennas;
        const std::size_t count = stored.size() / (bytes * antennas);
        // MATLAB's first axis varies fastest, so antennas along it are interleaved.
        d_planes.resize(d_axes.antennas_first ? 0 : stored.size());
        if (!d_array.read(d_axes.sample_axis, position, count,
                          d_axes.antennas_first ? stored : d_planes))
            refuse_file(d_name,
                        "is damaged at or after sample " + std::to_string(position));
        char* out = stored.data();
        for (std::size_t i = 0; i < count && !d_axes.antennas_first; i++)
            for (std::size_t a = 0; a < antennas; a++)
                out = std::copy_n(&d_planes[(a * count + i) * bytes], bytes, out);
    }

private:
    std::string d_name;
    mat_array d_array;
    array_axes d_axes;
    std::vector<char> d_planes;
};

std::string listed(const std::vector<mat_array>& arrays)
{
    std::string text;
    for (const mat_array& array : arrays) {
        text.append(text.empty() ? "" : ", ").append(array.name).append(" (");
        for (const std::uint64_t length : array.shape)
            text.append(std::to_string(length)).append("x");
        text.back() = ')';
    }
    return text.empty() ? "no numeric array" : printable(text, 600);
}

mat_array choose_array(const std::string& name,
                       const std::vector<mat_array>& all,
                       const std::string& wanted)
{
    if (!wanted.empty()) {
        for (const auto& array : all)
            if (array.name == wanted)
                return array;
        refuse_file(name, "has no variable '" + printable(wanted) + "'; it holds " +
                              listed(all));
    }
    // Shorter ones are taps, weights or calibrations: no symbol has fewer samples.
    constexpr std::uint64_t shortest_recording = 64;
    std::vector<mat_array> complex, signals;
    for (const auto& array : all) {
        if (!array.is_complex)
            continue;
        complex.push_back(array);
        if (std::ranges::max(array.shape) >= shortest_recording)
            signals.push_back(array);
    }
    const auto& candidates = signals.empty() ? complex : signals;
    if (candidates.empty())
        refuse_file(name, "has no complex array; it holds " + listed(all));
    if (candidates.size() > 1)
        refuse_file(name, "has several complex arrays: " + listed(candidates) +
                              "; name one, as in --variable " +
                              printable(candidates[0].name));
    return candidates[0];
}

/// The value in hertz of a scalar with one of these names, in the same structure as the
/// samples or else at the top.
std::optional<double> mat_hertz(const std::vector<mat_array>& arrays,
                                const std::string& samples_name,
                                std::initializer_list<const char*> names)
{
    const std::string structure = samples_name.substr(0, samples_name.rfind('.') + 1);
    for (const std::string& prefix : {structure, std::string()})
        for (const mat_array& array : arrays) {
            const auto matches = [&](const char* each) {
                return boost::algorithm::iequals(array.name, prefix + each);
            };
            if (array.is_complex || array.size() != 1 ||
                std::ranges::none_of(names, matches))
                continue;
            // A smaller number is in kilohertz or megahertz, with nothing to say which.
            for (const auto value : array.values())
                if (value.real() >= 1e3 && value.real() <= max_recorded_hertz)
                    return value.real();
        }
    return {};
}

} // namespace

recording_layout parse_mat(const file_range& file, const recording_options& options)
{
    const std::vector<mat_array> arrays = mat_arrays(file);
    const mat_array array = choose_array(file.name, arrays, options.variable);
    const std::string title = file.name + "(" + printable(array.name) + ")";
    if (!array.is_complex)
        refuse_file(title, "is real-valued; complex (I and Q) samples are needed");
    if (array.kind != 'f' && array.width == 8)
        refuse_file(title, "holds 64-bit integers; save it as single or double");

    recording_layout layout = layout_of(file, "mat");
    const array_axes axes =
        choose_axes(title, array.shape, options.num_antennas, layout.info.warnings);
    if (axes.samples > INT_MAX)
        refuse_file(title,
                    "has more samples than the limit of " + std::to_string(INT_MAX));
    layout.set_rate(file.name,
                    mat_hertz(arrays, array.name,
                              {"fs", "sample_rate", "samp_rate", "sampleRate",
                               "sampling_rate", "samplingRate"}),
                    options.sample_rate);
    layout.set_start(
        {}, mat_hertz(arrays, array.name, {"fc", "center_frequency", "centerFrequency"}));

    const bool big_endian = array.width > 1 && std::endian::native == std::endian::big;
    track samples(file, {array.kind, array.width, big_endian},
                  static_cast<int>(axes.antennas));
    samples.samples = axes.samples;
    samples.decoder = std::make_shared<mat_decoder>(title, array, axes);
    layout.add(std::move(samples));
    return layout;
}

} // namespace gr::noncoherent
