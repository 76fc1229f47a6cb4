// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/mat_file.h"
#include "support/json_file.h"

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <bit>
#include <climits>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

std::vector<std::uint64_t> mat_shape(const matvar_t& variable)
{
    return {variable.dims, variable.dims + variable.rank};
}

std::optional<sample_type> mat_type(const matvar_t& variable)
{
    static constexpr std::pair<matio_classes, char> kinds[] = {
        {MAT_C_DOUBLE, 'f'}, {MAT_C_SINGLE, 'f'}, {MAT_C_INT8, 'i'},
        {MAT_C_UINT8, 'u'},  {MAT_C_INT16, 'i'},  {MAT_C_UINT16, 'u'},
        {MAT_C_INT32, 'i'},  {MAT_C_UINT32, 'u'}};
    for (const auto& [matlab, kind] : kinds)
        if (matlab == variable.class_type) {
            const auto width = static_cast<int>(Mat_SizeOfClass(matlab));
            return sample_type{kind, width,
                               width > 1 && std::endian::native == std::endian::big};
        }
    return {};
}

/// MATLAB keeps real and imaginary parts apart, and its first axis varies fastest.
class mat_decoder final : public sample_decoder
{
public:
    mat_decoder(std::shared_ptr<const mat_file> file,
                std::string name,
                matvar_t* variable,
                const array_axes& axes)
        : d_file(std::move(file)),
          d_name(std::move(name)),
          d_variable(variable),
          d_axes(axes)
    {
    }

    void read(std::uint64_t position, std::span<char> stored) override
    {
        const std::size_t width = Mat_SizeOfClass(d_variable->class_type);
        const std::size_t antennas = d_axes.antennas;
        const std::size_t count = stored.size() / (2 * width * antennas);
        d_parts.resize(stored.size());
        const mat_complex_split_t parts{d_parts.data(), &d_parts[stored.size() / 2]};
        if (!fetch(static_cast<int>(position), static_cast<int>(count), parts))
            refuse_file(d_name,
                        "is damaged at or after sample " + std::to_string(position));

        char* out = stored.data();
        for (std::size_t i = 0; i < count; i++)
            for (std::size_t a = 0; a < antennas; a++) {
                const std::size_t at =
                    d_axes.antennas_first ? i * antennas + a : a * count + i;
                out = std::copy_n(static_cast<char*>(parts.Re) + at * width, width, out);
                out = std::copy_n(static_cast<char*>(parts.Im) + at * width, width, out);
            }
    }

private:
    /// Reads a span of every antenna, in MATLAB's order.
    bool fetch(int position, int count, mat_complex_split_t parts) const
    {
        mat_t* file = d_file->handle();
        if (Mat_GetVersion(file) == MAT_FT_MAT73) {
            std::vector<int> start(d_variable->rank, 0), stride(start.size(), 1);
            std::vector<int> edge(d_variable->dims, d_variable->dims + start.size());
            start[d_axes.sample_axis] = position;
            edge[d_axes.sample_axis] = count;
            return Mat_VarReadData(file, d_variable, &parts, start.data(), stride.data(),
                                   edge.data()) == 0;
        }
        // In the older versions, matio 1.5.23 ignores the start of a slab of whole
        // columns.
        const auto antennas = static_cast<int>(d_axes.antennas);
        if (d_axes.antennas_first)
            return Mat_VarReadDataLinear(file, d_variable, &parts, position * antennas, 1,
                                         count * antennas) == 0;
        for (int a = 0; a < antennas; a++) {
            if (Mat_VarReadDataLinear(file, d_variable, &parts,
                                      a * static_cast<int>(d_axes.samples) + position, 1,
                                      count) != 0)
                return false;
            for (void** part : {&parts.Re, &parts.Im})
                *part = static_cast<char*>(*part) + d_parts.size() / (2 * antennas);
        }
        return true;
    }

    std::shared_ptr<const mat_file> d_file;
    std::string d_name;
    matvar_t* d_variable;
    array_axes d_axes;
    std::vector<char> d_parts;
};

std::string listed(const std::vector<mat_file::array>& arrays)
{
    std::string text;
    for (const auto& [name, variable] : arrays) {
        text.append(text.empty() ? "" : ", ").append(name).append(" (");
        for (const std::uint64_t length : mat_shape(*variable))
            text.append(std::to_string(length)).append("x");
        text.back() = ')';
    }
    return text.empty() ? "no numeric array" : printable(text, 600);
}

mat_file::array
choose_array(const std::string& name, const mat_file& file, const std::string& wanted)
{
    const auto& all = file.arrays();
    if (!wanted.empty()) {
        for (const auto& array : all)
            if (array.name == wanted)
                return array;
        refuse_file(name, "has no variable '" + printable(wanted) + "'; it holds " +
                              listed(all));
    }
    // Shorter ones are taps, weights or calibrations: no symbol has fewer samples.
    constexpr std::uint64_t shortest_recording = 64;
    std::vector<mat_file::array> complex, signals;
    for (const auto& array : all) {
        const auto shape = mat_shape(*array.variable);
        if (!array.variable->isComplex || shape.empty())
            continue;
        complex.push_back(array);
        if (*std::max_element(shape.begin(), shape.end()) >= shortest_recording)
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
std::optional<double> mat_hertz(const mat_file& file,
                                const std::string& samples_name,
                                std::initializer_list<const char*> names)
{
    const std::string structure = samples_name.substr(0, samples_name.rfind('.') + 1);
    for (const std::string& prefix : {structure, std::string()})
        for (const auto& [name, variable] : file.arrays()) {
            const auto matches = [&, &name = name](const char* each) {
                return boost::algorithm::iequals(name, prefix + each);
            };
            double value = 0;
            int start[] = {0, 0}, ones[] = {1, 1};
            // A smaller number is in kilohertz or megahertz, with nothing to say which.
            if (std::any_of(names.begin(), names.end(), matches) &&
                variable->class_type == MAT_C_DOUBLE && !variable->isComplex &&
                mat_shape(*variable) == std::vector<std::uint64_t>{1, 1} &&
                Mat_VarReadData(file.handle(), variable, &value, start, ones, ones) ==
                    0 &&
                value >= 1e3 && value <= max_recorded_hertz)
                return value;
        }
    return {};
}

} // namespace

recording_layout parse_mat(const file_range& file, const recording_options& options)
{
    const auto matlab = std::make_shared<const mat_file>(file);
    const auto [name, variable] = choose_array(file.name, *matlab, options.variable);
    const std::string title = file.name + "(" + printable(name) + ")";
    const auto type = mat_type(*variable);
    if (!variable->isComplex)
        refuse_file(title, "is real-valued; complex (I and Q) samples are needed");
    if (!type)
        refuse_file(title, "holds 64-bit integers; save it as single or double");

    recording_layout layout = layout_of(file, "mat");
    const array_axes axes = choose_axes(title, mat_shape(*variable), options.num_antennas,
                                        layout.info.warnings);
    const bool is_hdf5 = Mat_GetVersion(matlab->handle()) == MAT_FT_MAT73;
    if (axes.samples > INT_MAX)
        refuse_file(title,
                    "has more samples than the limit of " + std::to_string(INT_MAX));
    if (!is_hdf5 && axes.samples * axes.antennas >
                        std::min<std::uint64_t>(matlab->size() / 2, INT_MAX))
        refuse_file(title,
                    "is damaged: it counts more samples than the file has room for");
    layout.set_rate(file.name,
                    mat_hertz(*matlab, name,
                              {"fs", "sample_rate", "samp_rate", "sampleRate",
                               "sampling_rate", "samplingRate"}),
                    options.sample_rate);
    recording_capture capture;
    capture.frequency =
        mat_hertz(*matlab, name, {"fc", "center_frequency", "centerFrequency"});
    if (capture.frequency)
        layout.add(capture);

    track samples(file, *type, static_cast<int>(axes.antennas));
    samples.samples = axes.samples;
    samples.decoder = std::make_shared<mat_decoder>(matlab, title, variable, axes);
    layout.add(std::move(samples));
    return layout;
}

} // namespace gr::noncoherent
