// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "channel_keywords.h"

#include <gnuradio/noncoherent/array_channel.h>

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

template <typename Struct, typename... Members>
Struct aggregate(Members... members)
{
    return {std::move(members)...};
}

} // namespace

void bind_channel(py::module& module)
{
    const cluster c;
    py::class_<cluster>(
        module, "cluster",
        "Paths from about one direction. Angles are in degrees, and delays in samples.")
        .def(py::init([](double angle, double angle_spread, double delay_spread,
                         int max_delay, double delay, double power_db,
                         double direct_share, bool between_samples) {
                 cluster paths{angle, angle_spread, delay_spread, max_delay};
                 paths.set_delay(delay);
                 paths.power_db = power_db;
                 paths.direct_share = direct_share;
                 paths.between_samples = between_samples;
                 return paths;
             }),
             "angle"_a = c.angle, "angle_spread"_a = c.angle_spread,
             "delay_spread"_a = c.delay_spread, "max_delay"_a = c.max_delay,
             "delay"_a = c.delay, "power_db"_a = c.power_db,
             "direct_share"_a = c.direct_share, "between_samples"_a = c.between_samples)
        .def_readonly("angle", &cluster::angle)
        .def_readonly("angle_spread", &cluster::angle_spread)
        .def_readonly("delay_spread", &cluster::delay_spread)
        .def_readonly("max_delay", &cluster::max_delay)
        .def_property_readonly(
            "delay", [](const cluster& paths) { return paths.delay + paths.fine_delay; })
        .def_readonly("power_db", &cluster::power_db)
        .def_readonly("direct_share", &cluster::direct_share)
        .def_readonly("between_samples", &cluster::between_samples);
    module.def("room", &room, "name"_a, "angle"_a = 0.0, "delay"_a = 0.0,
               "An emitter's clusters in one of room_names().");
    module.def("room_names", &room_names);

    using level = std::optional<double>;
    const emitter e;
    py::class_<emitter>(
        module, "emitter",
        "A transmitter of kind 'input', 'link', 'noise', 'tone', 'narrowband' or "
        "'chirp', and its paths. Frequencies are in subcarriers.")
        .def(py::init(&aggregate<emitter, std::string, double, std::vector<cluster>,
                                 double, double, double, int, int, double, double, double,
                                 double, double, level, level, level>),
             "kind"_a = e.kind, "power_db"_a = e.power_db, "clusters"_a = e.clusters,
             "doppler"_a = e.doppler, "carrier_offset"_a = e.carrier_offset,
             "clock_ppm"_a = e.clock_ppm, "link_id"_a = e.link_id,
             "antennas"_a = e.antennas, "bandwidth"_a = e.bandwidth,
             "sweep_samples"_a = e.sweep_samples, "duty"_a = e.duty,
             "burst_samples"_a = e.burst_samples, "phase_noise"_a = e.phase_noise,
             "image_rejection_db"_a = e.image_rejection_db, "backoff_db"_a = e.backoff_db,
             "input_power"_a = e.input_power)
        .def_readonly("kind", &emitter::kind)
        .def_readonly("power_db", &emitter::power_db)
        .def_readonly("clusters", &emitter::clusters)
        .def_readonly("doppler", &emitter::doppler)
        .def_readonly("carrier_offset", &emitter::carrier_offset)
        .def_readonly("clock_ppm", &emitter::clock_ppm)
        .def_readonly("link_id", &emitter::link_id)
        .def_readonly("antennas", &emitter::antennas)
        .def_readonly("bandwidth", &emitter::bandwidth)
        .def_readonly("sweep_samples", &emitter::sweep_samples)
        .def_readonly("duty", &emitter::duty)
        .def_readonly("burst_samples", &emitter::burst_samples)
        .def_readonly("phase_noise", &emitter::phase_noise)
        .def_readonly("image_rejection_db", &emitter::image_rejection_db)
        .def_readonly("backoff_db", &emitter::backoff_db)
        .def_readonly("input_power", &emitter::input_power);

    block_class<array_channel, gr::block> channel(
        module, "array_channel",
        "What an array hears of its emitters, with one input port for each antenna of "
        "those of kind 'input'. The SNR is per antenna and per used subcarrier.");
    with_channel_keywords<const waveform&>(
        &array_channel::make, [&](auto make, auto... keywords) {
            channel.def(py::init(std::move(make)), "waveform"_a, keywords...);
        });
    channel.def("set_snr", &array_channel::set_snr, "snr_db"_a)
        .def("set_power", &array_channel::set_power, "emitter"_a, "power_db"_a,
             "emitter is an index into emitters.")
        .def("set_angle", &array_channel::set_angle, "emitter"_a, "angle"_a,
             "Turns all of an emitter's clusters.")
        .def("antenna_gains", &array_channel::antenna_gains,
             "Each antenna's gain and phase error.");
}

} // namespace gr::noncoherent
