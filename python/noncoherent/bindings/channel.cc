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

void bind_paths(py::module& module)
{
    const cluster c;
    py::class_<cluster>(
        module, "cluster",
        "Paths from about one direction. Angles are in degrees, and delays in samples.")
        .def(py::init([](double angle, double angle_spread, double delay_spread,
                         int max_delay, double delay, double power_db,
                         double direct_share, bool between_samples, double delay_seconds,
                         bool all_round, double direct_doppler) {
                 cluster paths{angle, angle_spread, delay_spread, max_delay};
                 paths.set_delay(delay);
                 paths.power_db = power_db;
                 paths.direct_share = direct_share;
                 paths.between_samples = between_samples;
                 paths.delay_seconds = delay_seconds;
                 paths.all_round = all_round;
                 paths.direct_doppler = direct_doppler;
                 return paths;
             }),
             "angle"_a = c.angle, "angle_spread"_a = c.angle_spread,
             "delay_spread"_a = c.delay_spread, "max_delay"_a = c.max_delay,
             "delay"_a = c.delay, "power_db"_a = c.power_db,
             "direct_share"_a = c.direct_share, "between_samples"_a = c.between_samples,
             "delay_seconds"_a = c.delay_seconds, "all_round"_a = c.all_round,
             "direct_doppler"_a = c.direct_doppler)
        .def_readonly("angle", &cluster::angle)
        .def_readonly("angle_spread", &cluster::angle_spread)
        .def_readonly("delay_spread", &cluster::delay_spread)
        .def_readonly("max_delay", &cluster::max_delay)
        .def_property_readonly(
            "delay", [](const cluster& paths) { return paths.delay + paths.fine_delay; })
        .def_readonly("power_db", &cluster::power_db)
        .def_readonly("direct_share", &cluster::direct_share)
        .def_readonly("between_samples", &cluster::between_samples)
        .def_readonly("delay_seconds", &cluster::delay_seconds)
        .def_readonly("all_round", &cluster::all_round)
        .def_readonly("direct_doppler", &cluster::direct_doppler);
    module.def("room", &room, "name"_a, "angle"_a = 0.0, "delay"_a = 0.0,
               "An emitter's clusters in one of room_names().");
    module.def("room_names", &room_names);
    module.def("profile", &profile, "name"_a, "angle"_a = 0.0, "delay"_a = 0.0,
               "delay_spread"_a = py::none(), "angle_spread"_a = py::none(),
               "An emitter's clusters in one of 3GPP's profile_names(). delay is in "
               "samples, and delay_spread in seconds. Without an angle_spread the echoes "
               "come from all round. The channel needs a sample_rate.");
    module.def("profile_names", &profile_names);
    module.def("doppler_shift", &doppler_shift, "speed_kmh"_a, "frequency"_a,
               "The largest Doppler shift, in hertz.");
}

} // namespace

void bind_channel(py::module& module)
{
    bind_paths(module);

    using level = std::optional<double>;
    const emitter e;
    py::class_<emitter>(
        module, "emitter",
        "A transmitter of kind 'input', 'link', 'noise', 'tone', 'narrowband' or "
        "'chirp', and its paths. Frequencies are in subcarriers, but for doppler_hz.")
        .def(py::init(&aggregate<emitter, std::string, double, std::vector<cluster>,
                                 double, double, double, int, int, double, double, double,
                                 double, double, level, level, level, double, double>),
             "kind"_a = e.kind, "power_db"_a = e.power_db, "clusters"_a = e.clusters,
             "doppler"_a = e.doppler, "carrier_offset"_a = e.carrier_offset,
             "clock_ppm"_a = e.clock_ppm, "link_id"_a = e.link_id,
             "antennas"_a = e.antennas, "bandwidth"_a = e.bandwidth,
             "sweep_samples"_a = e.sweep_samples, "duty"_a = e.duty,
             "burst_samples"_a = e.burst_samples, "phase_noise"_a = e.phase_noise,
             "image_rejection_db"_a = e.image_rejection_db, "backoff_db"_a = e.backoff_db,
             "input_power"_a = e.input_power, "doppler_hz"_a = e.doppler_hz,
             "speed_kmh"_a = e.speed_kmh)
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
        .def_readonly("input_power", &emitter::input_power)
        .def_readonly("doppler_hz", &emitter::doppler_hz)
        .def_readonly("speed_kmh", &emitter::speed_kmh);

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
        .def("set_speed", &array_channel::set_speed, "emitter"_a, "speed_kmh"_a,
             "Its paths go on from where they are, at the new speed.")
        .def("antenna_gains", &array_channel::antenna_gains,
             "Each antenna's gain and phase error.");
}

} // namespace gr::noncoherent
