// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/ladder.h>
#include <gnuradio/noncoherent/waveform.h>

#include <optional>
#include <string>

namespace gr::noncoherent {
namespace {

template <typename T>
using maybe = const std::optional<T>&;

waveform_settings overridden(waveform_settings s,
                             maybe<int> fft_size,
                             maybe<int> cyclic_prefix,
                             maybe<int> carriers,
                             maybe<int> tile_symbols,
                             maybe<int> tile_carriers,
                             maybe<int> data_symbols,
                             maybe<double> pilot_fraction,
                             maybe<int> order,
                             maybe<std::string> code,
                             maybe<double> code_rate,
                             maybe<int> link_id,
                             maybe<int> on_air)
{
    s.fft_size = fft_size.value_or(s.fft_size);
    s.cyclic_prefix = cyclic_prefix.value_or(s.cyclic_prefix);
    s.carriers = carriers.value_or(s.carriers);
    s.tile_symbols = tile_symbols.value_or(s.tile_symbols);
    s.tile_carriers = tile_carriers.value_or(s.tile_carriers);
    s.data_symbols = data_symbols.value_or(s.data_symbols);
    s.pilot_fraction = pilot_fraction.value_or(s.pilot_fraction);
    s.order = order.value_or(s.order);
    s.code = code.value_or(s.code);
    s.code_rate = code_rate.value_or(s.code_rate);
    s.link_id = link_id.value_or(s.link_id);
    s.on_air_format = on_air.value_or(s.on_air_format);
    return s;
}

/// Defines __init__(first, *, fft_size=None, ...), where `base` turns `first` into
/// settings.
template <typename First, typename Base, typename Name>
void define_constructor(py::class_<waveform>& type,
                        Base base,
                        const Name& first,
                        const char* doc)
{
    const py::none absent;
    type.def(
        py::init([base](const First& from, maybe<int> fft_size, maybe<int> cyclic_prefix,
                        maybe<int> carriers, maybe<int> tile_symbols,
                        maybe<int> tile_carriers, maybe<int> data_symbols,
                        maybe<double> pilot_fraction, maybe<int> order,
                        maybe<std::string> code, maybe<double> code_rate,
                        maybe<int> link_id, maybe<int> on_air) {
            return waveform(overridden(base(from), fft_size, cyclic_prefix, carriers,
                                       tile_symbols, tile_carriers, data_symbols,
                                       pilot_fraction, order, code, code_rate, link_id,
                                       on_air));
        }),
        first, py::kw_only(), "fft_size"_a = absent, "cyclic_prefix"_a = absent,
        "carriers"_a = absent, "tile_symbols"_a = absent, "tile_carriers"_a = absent,
        "data_symbols"_a = absent, "pilot_fraction"_a = absent, "order"_a = absent,
        "code"_a = absent, "code_rate"_a = absent, "link_id"_a = absent,
        "on_air_format"_a = absent, doc);
}

/// The call that makes it: only the settings that differ from the default's.
py::str represent(const py::object& self)
{
    const py::object parse = py::module::import("json").attr("loads");
    const py::dict usual = parse(waveform().to_json());
    py::list changes;
    for (const auto& [key, value] : py::dict(parse(self.attr("to_json")())))
        if (!usual.contains(key) || value.not_equal(usual[key]))
            changes.append(py::str("{}={!r}").format(key, value));
    return py::str("waveform({})").format(py::str(", ").attr("join")(changes));
}

void bind_ladder(py::module& module)
{
    py::class_<link_mode>(module, "link_mode",
                          "A modulation and a code rate of on-air format 2.")
        .def_readonly("order", &link_mode::order)
        .def_readonly("code_rate", &link_mode::code_rate)
        .def_readonly(
            "snr_db", &link_mode::snr_db,
            "From which nine frames in ten decode, on one antenna without echoes.");
    module.def("ladder", &ladder, py::return_value_policy::copy,
               "The modes worth using, from the most robust to the fastest.");
}

} // namespace

void bind_waveform(py::module& module)
{
    bind_ladder(module);
    module.attr("on_air_format") = on_air_format;
    module.attr("transmit_amplitude") = transmit_amplitude;

    py::class_<waveform> type(module, "waveform",
                              "Everything that the two ends of a link must agree on. It "
                              "never changes once made.");
    define_constructor<std::string>(type, &waveform_settings::preset,
                                    "preset"_a = "default",
                                    "A preset ('default', 'long_echo', 'fast_fading', "
                                    "'packet'), with any settings changed.");
    define_constructor<waveform>(
        type, [](const waveform& base) { return base.settings(); }, "base"_a,
        "Another waveform, with any settings changed.");

    const auto setting = [&type](const char* name, auto member, const char* doc) {
        type.def_property_readonly(
            name, [member](const waveform& self) { return self.settings().*member; },
            doc);
    };
    using s = waveform_settings;
    setting("fft_size", &s::fft_size, "Samples in a symbol, without its prefix.");
    setting("cyclic_prefix", &s::cyclic_prefix, "Samples.");
    setting("carriers", &s::carriers,
            "Used subcarriers: the vlen of the blocks after ofdm_sync.");
    setting("tile_symbols", &s::tile_symbols,
            "Symbols over which the channel must hold.");
    setting("tile_carriers", &s::tile_carriers,
            "Carriers over which the channel must hold.");
    setting("data_symbols", &s::data_symbols, "Symbols in a frame after its preamble.");
    setting("pilot_fraction", &s::pilot_fraction,
            "The share of those tiles that are pilots.");
    setting("order", &s::order, "2, 4 or 8: DBPSK, DQPSK or D8PSK.");
    setting("code", &s::code, "'default' or 'k7'.");
    setting("code_rate", &s::code_rate, "1/4 to 7/8.");
    setting("link_id", &s::link_id,
            "0 to 15; links with different ids can share a channel.");

    setting("on_air_format", &s::on_air_format,
            "1, or 2 for frames that describe themselves.");

    type.def_property_readonly("preamble_symbols", &waveform::preamble_symbols,
                               "Known symbols that start a frame.")
        .def_property_readonly("frame_symbols", &waveform::frame_symbols,
                               "The window of the blocks after ofdm_sync.")
        .def_property_readonly("symbol_samples", &waveform::symbol_samples,
                               "Prefix included.")
        .def_property_readonly("frame_samples", &waveform::frame_samples,
                               "Preamble included.")
        .def_property_readonly("payload_bytes", &waveform::payload_bytes,
                               "The longest PDU that one frame carries.")
        .def_property_readonly("net_rate", &waveform::net_rate,
                               "Payload bits per sample.")
        .def(
            "pilots", &waveform::pilots,
            "frame_symbols x carriers known symbols, 0 where none, for dmmse_suppressor.")
        .def("__repr__", &represent)
        .def("to_json", &waveform::to_json, "The text of a waveform file.")
        .def_static(
            "load",
            [](const py::object& path) { return waveform::load(encoded_path(path)); },
            "path"_a, "Reads a waveform file.")
        .def_static("from_json", &waveform::from_json, "text"_a,
                    "The reverse of to_json().")
        .def_static("presets", &waveform_settings::preset_names, "The presets' names.")
        .def(py::pickle(
            [](const waveform& self) { return self.to_json(); },
            [](const std::string& text) { return waveform::from_json(text); }));
}

} // namespace gr::noncoherent
