// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/formats.h"
#include "recording/header_fields.h"
#include "recording/timestamp.h"
#include "recording/xml_fields.h"
#include "support/json_file.h"
#include "support/text_encoding.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <cmath>
#include <complex>
#include <cstdint>
#include <locale>
#include <optional>
#include <string>
#include <utility>

/// Rohde & Schwarz's iq-tar: an XML file of parameters, which names a file of
/// little-endian samples with the channels interleaved.
namespace gr::noncoherent {
namespace {

const std::string iq_tar_root = "RS_IQ_TAR_FileFormat";

class iq_tar_parameters
{
public:
    explicit iq_tar_parameters(const file_range& file)
        : d_name(file.name), d_fields(parse_xml(d_name, file.bytes(0, max_xml_bytes + 1)))
    {
    }

    /// Empty if the element is absent.
    std::string text(const std::string& element) const
    {
        const auto found = d_fields.find(iq_tar_root + "/" + element);
        return found == d_fields.end()
                   ? ""
                   : boost::trim_copy(found->second, std::locale::classic());
    }

    std::string word(const std::string& element) const
    {
        return boost::to_lower_copy(text(element), std::locale::classic());
    }

    [[noreturn]] void refuse(const std::string& element, const std::string& wanted) const
    {
        refuse_file(d_name, element + " must be " + wanted + ", not '" +
                                printable(text(element)) + "'");
    }

    std::optional<std::uint64_t> count(const std::string& element,
                                       std::uint64_t most) const
    {
        if (text(element).empty())
            return {};
        const double value = written_number(text(element)).value_or(0);
        if (value < 1 || value > static_cast<double>(most) || value != std::floor(value))
            refuse(element, "a whole number from 1 to " + std::to_string(most));
        return static_cast<std::uint64_t>(value);
    }

    /// The specification has no place for it, so each instrument puts it somewhere within
    /// UserData.
    std::optional<double> frequency() const
    {
        for (const auto& [path, value] : d_fields)
            if (path.ends_with("/CenterFrequency"))
                if (const auto hertz = stated_hertz(written_number(value)))
                    return hertz;
        return {};
    }

    sample_type type() const
    {
        static constexpr std::pair<const char*, sample_type> types[] = {
            {"int8", {'i', 1}},
            {"int16", {'i', 2}},
            {"int32", {'i', 4}},
            {"float32", {'f', 4}},
            {"float64", {'f', 8}}};
        for (const auto& [name, type] : types)
            if (word("DataType") == name)
                return type;
        refuse("DataType", "int8, int16, int32, float32 or float64");
    }

private:
    std::string d_name;
    xml_fields d_fields;
};

std::complex<float> from_magnitude_and_phase(std::complex<float> stored)
{
    return stored.real() * std::complex(std::cos(stored.imag()), std::sin(stored.imag()));
}

} // namespace

bool is_iq_tar_parameters(const file_range& file)
{
    const std::string head = as_utf8(file.bytes(0, 8192));
    return head.starts_with('<') && head.find("<" + iq_tar_root) != std::string::npos;
}

recording_layout
parse_iq_tar(const std::string& path, const file_finder& find, double sample_rate)
{
    const auto file = find(path);
    if (!file)
        refuse_file(path, "the iq-tar parameters must be in a file of their own");
    const iq_tar_parameters parameters(*file);
    const sample_type type = parameters.type();
    const std::string format = parameters.word("Format");
    if (format == "real")
        refuse_file(file->name, "is real-valued; complex (I and Q) samples are needed");
    if (format != "complex" && (format != "polar" || type.kind != 'f'))
        parameters.refuse("Format", "complex, or polar for floats");
    const auto rate = stated_hertz(written_number(parameters.text("Clock")));
    if (!rate && sample_rate == 0)
        parameters.refuse("Clock", "the sample rate in hertz");
    if (parameters.text("DataFilename").empty())
        parameters.refuse("DataFilename", "the name of the samples' file");
    const std::string data_path =
        beside(file->name, path, parameters.text("DataFilename"));
    const auto data = find(data_path);
    if (!data)
        refuse_file(file->name, "its data file " + data_path + " is missing");

    recording_layout layout = layout_of(*file, "iq-tar");
    layout.info.files.push_back(data->file->path());
    layout.info.description = parameters.text("Comment");
    layout.set_rate(file->name, rate, sample_rate);
    const auto date = parse_datetime(parameters.text("DateTime"));
    layout.set_start(date ? date->time : timestamp{}, parameters.frequency());

    track samples(
        *data, type,
        static_cast<int>(parameters.count("NumberOfChannels", max_antennas).value_or(1)));
    if (format == "polar")
        samples.restore = from_magnitude_and_phase;
    const auto count = parameters.count("Samples", std::uint64_t{1} << 50);
    const std::uint64_t bytes = count ? *count * samples.stride() : data->size;
    if (data->size >= bytes + samples.stride())
        layout.info.warnings.push_back(data->name + ": is longer than the " +
                                       std::to_string(bytes / samples.stride()) +
                                       " samples that are counted; the rest is left out");
    layout.add_counted(std::move(samples), 0, bytes);
    return layout;
}

} // namespace gr::noncoherent
