// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/json_file.h"
#include "support/require.h"

#include <gnuradio/noncoherent/waveform.h>

#include <stdexcept>
#include <string>

namespace gr::noncoherent {

namespace {

constexpr int file_format = 1;

/// Calls `visit(key, member)` for each setting.
template <typename Settings, typename Visitor>
void for_each_setting(Settings& s, const Visitor& visit)
{
    visit("fft_size", s.fft_size);
    visit("cyclic_prefix", s.cyclic_prefix);
    visit("carriers", s.carriers);
    visit("tile_symbols", s.tile_symbols);
    visit("tile_carriers", s.tile_carriers);
    visit("data_symbols", s.data_symbols);
    visit("pilot_fraction", s.pilot_fraction);
    visit("order", s.order);
    visit("code", s.code);
    visit("code_rate", s.code_rate);
    visit("link_id", s.link_id);
    visit("on_air_format", s.on_air_format);
}

void read_setting(const json_fields& fields, const char* key, int& value)
{
    value = static_cast<int>(fields.integer(key, -1000000, 1000000).value_or(value));
}

void read_setting(const json_fields& fields, const char* key, double& value)
{
    value = fields.number(key, -1e6, 1e6).value_or(value);
}

void read_setting(const json_fields& fields, const char* key, std::string& value)
{
    value = printable(fields.text(key).value_or(value));
}

/// Runs `step`, and puts the file's name before any complaint.
template <typename Step>
auto blaming(const std::string& path, const Step& step)
{
    try {
        return step();
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(path + ": " + error.what());
    }
}

waveform waveform_in(const nlohmann::json& document, const std::string& path)
{
    const json_fields fields(path, "a waveform", document);
    const auto format = fields.integer("format", 1, 1000000).value_or(1);
    require(format <= file_format, path + ": format " + std::to_string(format) +
                                       " needs a later release of gr-noncoherent");

    const std::string preset = printable(fields.text("preset").value_or("default"));
    auto settings = blaming(path, [&] { return waveform_settings::preset(preset); });
    nlohmann::json unread = document;
    std::string keys = "format, preset";
    unread.erase("format");
    unread.erase("preset");
    for_each_setting(settings, [&](const char* key, auto& value) {
        read_setting(fields, key, value);
        unread.erase(key);
        keys.append(", ").append(key);
    });
    // A misspelt key would otherwise leave the two ends disagreeing in silence.
    if (!unread.empty())
        throw std::invalid_argument(path + ": '" + printable(unread.begin().key()) +
                                    "' is not a waveform setting; those are " + keys);
    return blaming(path, [&] { return waveform(settings); });
}

} // namespace

waveform waveform::load(const std::string& path)
{
    return waveform_in(read_json_file(path), path);
}

waveform waveform::from_json(const std::string& text)
{
    return waveform_in(parse_json("waveform", text), "waveform");
}

std::string waveform::to_json() const
{
    nlohmann::json document{{"format", file_format}};
    for_each_setting(d_settings,
                     [&](const char* key, const auto& value) { document[key] = value; });
    // Earlier releases refuse a key that they do not know, and can read the rest.
    if (d_settings.on_air_format == 1)
        document.erase("on_air_format");
    return document.dump(2) + "\n";
}

} // namespace gr::noncoherent
