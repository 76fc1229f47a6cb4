// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/array_channel.h>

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
        .def(py::init(&aggregate<cluster, double, double, double, int, int, double>),
             "angle"_a = c.angle, "angle_spread"_a = c.angle_spread,
             "delay_spread"_a = c.delay_spread, "max_delay"_a = c.max_delay,
             "delay"_a = c.delay, "power_db"_a = c.power_db);

    const emitter e;
    py::class_<emitter>(module, "emitter",
                        "A transmitter of kind 'input', 'link', 'noise' or 'tone', and "
                        "its paths. Frequencies are in subcarriers.")
        .def(py::init(&aggregate<emitter, std::string, double, std::vector<cluster>,
                                 double, double, double, int, int>),
             "kind"_a = e.kind, "power_db"_a = e.power_db, "clusters"_a = e.clusters,
             "doppler"_a = e.doppler, "carrier_offset"_a = e.carrier_offset,
             "clock_ppm"_a = e.clock_ppm, "link_id"_a = e.link_id,
             "antennas"_a = e.antennas);

    const channel_settings s;
    block_class<array_channel, gr::block>(
        module, "array_channel",
        "What an array hears of its emitters, with one input port for each antenna of "
        "those of kind "
        "'input'. The SNR is per antenna and per used subcarrier.")
        .def(py::init([](const waveform& format, int num_antennas, double snr_db,
                         const std::vector<emitter>& emitters, double spacing,
                         double gain_error_db, double phase_error, double signal_power,
                         std::uint64_t seed) {
                 return array_channel::make(format, {num_antennas, snr_db, emitters,
                                                     spacing, gain_error_db, phase_error,
                                                     signal_power, seed});
             }),
             "waveform"_a, "num_antennas"_a = s.num_antennas, "snr_db"_a = s.snr_db,
             "emitters"_a = s.emitters, "spacing"_a = s.spacing,
             "gain_error_db"_a = s.gain_error_db, "phase_error"_a = s.phase_error,
             "signal_power"_a = s.signal_power, "seed"_a = s.seed)
        .def("set_snr", &array_channel::set_snr, "snr_db"_a)
        .def("set_power", &array_channel::set_power, "emitter"_a, "power_db"_a,
             "emitter is an index into emitters.")
        .def("set_angle", &array_channel::set_angle, "emitter"_a, "angle"_a,
             "Turns all of an emitter's clusters.")
        .def("antenna_gains", &array_channel::antenna_gains,
             "Each antenna's gain and phase error.");
}

} // namespace gr::noncoherent
