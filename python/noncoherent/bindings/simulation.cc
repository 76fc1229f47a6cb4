// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "channel_keywords.h"

#include <gnuradio/noncoherent/coherent_bound.h>
#include <gnuradio/noncoherent/simulation.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

using releasing_gil = py::call_guard<py::gil_scoped_release>;
using number_list = const std::vector<double>&;

void bind_trial_range(py::module& module)
{
    py::class_<trial_range>(
        module, "trial_range",
        "Which trials to run. Each depends only on the seed and its own number.")
        .def(py::init([](std::uint64_t seed, std::uint64_t first, int count) {
                 return trial_range{seed, first, count};
             }),
             "seed"_a = 0, "first"_a = 0, "count"_a = 1)
        .def_readonly("seed", &trial_range::seed)
        .def_readonly("first", &trial_range::first)
        .def_readonly("count", &trial_range::count);
}

void bind_fading(py::module& module)
{
    using text = const std::string&;
    const array_geometry a;
    module.def(
        "mode_powers",
        [](int antennas, number_list angles, double spread, double spacing) {
            return mode_powers({antennas, spacing, spread, angles});
        },
        "antennas"_a = a.antennas, "angles"_a = a.angles,
        "angle_spread"_a = a.angle_spread, "spacing"_a = a.spacing,
        "The eigenvalues of a linear array's channel covariance, for Laplacian "
        "clusters.");

    const fading_experiment e;
    module.def(
        "simulate_fading",
        [](const trial_range& trials, double ebn0_db, number_list modes, int antennas,
           number_list angles, double spread, double spacing,
           std::optional<double> interferer_db, double interferer_angle,
           bool count_pilots, double pilot_fraction, int tile_size, int order,
           int coded_bits, text code, double code_rate, text demodulator, text beams,
           int num_modes, int max_iterations) {
            return simulate_fading({modes,
                                    {antennas, spacing, spread, angles},
                                    interferer_db,
                                    interferer_angle,
                                    ebn0_db,
                                    count_pilots,
                                    pilot_fraction,
                                    tile_size,
                                    order,
                                    coded_bits,
                                    code,
                                    code_rate,
                                    demodulator,
                                    beams,
                                    num_modes,
                                    max_iterations},
                                   trials);
        },
        "trials"_a, py::kw_only(), "ebn0_db"_a, "modes"_a = e.modes,
        "antennas"_a = a.antennas, "angles"_a = a.angles,
        "angle_spread"_a = a.angle_spread, "spacing"_a = a.spacing,
        "interferer_db"_a = e.interferer_db, "interferer_angle"_a = e.interferer_angle,
        "count_pilots"_a = e.count_pilots, "pilot_fraction"_a = e.pilot_fraction,
        "tile_size"_a = e.tile_size, "order"_a = e.order, "coded_bits"_a = e.coded_bits,
        "code"_a = e.code, "code_rate"_a = e.code_rate, "demodulator"_a = e.demodulator,
        "beams"_a = e.beams, "num_modes"_a = e.num_modes,
        "max_iterations"_a = e.max_iterations, releasing_gil(),
        "Coded frames over block fading, on modes or an array: ber, fer, bits and "
        "iterations of each.");
}

} // namespace

void bind_simulation(py::module& module)
{
    bind_trial_range(module);
    bind_fading(module);
    const array_geometry a;
    const fading_experiment e;
    module.def(
        "simulate_capacity",
        [](const trial_range& trials, number_list modes, double snr_db, int tile_size,
           int order) {
            return simulate_capacity(modes, snr_db, tile_size, order, trials);
        },
        "trials"_a, py::kw_only(), "modes"_a, "snr_db"_a, "tile_size"_a = e.tile_size,
        "order"_a = e.order, releasing_gil(),
        "The information of each fading block, in bits per symbol; its mean is the "
        "capacity.");

    module.def(
        "simulate_ideal_mmse",
        [](const trial_range& trials, double interferer_angle, double snr_db,
           int antennas, double spread, double spacing) {
            return simulate_ideal_mmse({antennas, spacing, spread, {0}}, interferer_angle,
                                       snr_db, trials);
        },
        "trials"_a, py::kw_only(), "interferer_angle"_a, "snr_db"_a,
        "antennas"_a = a.antennas, "angle_spread"_a = a.angle_spread,
        "spacing"_a = a.spacing, releasing_gil(),
        "The signal and interference after an MMSE filter that knows both channels.");

    module.def(
        "simulate_link",
        [](const trial_range& trials, const waveform& format, int num_antennas,
           double snr_db, const std::vector<emitter>& emitters, int frames, bool informed,
           double sample_rate) {
            channel_settings channel{num_antennas, snr_db, emitters};
            channel.phase_error = 180;
            channel.sample_rate = sample_rate;
            return simulate_link(format, channel, frames, informed, trials);
        },
        "trials"_a, py::kw_only(), "waveform"_a, "num_antennas"_a, "snr_db"_a,
        "emitters"_a, "frames"_a = 1, "informed"_a = false, "sample_rate"_a = 0.0,
        releasing_gil(),
        "Bursts of the whole eigen link through an uncalibrated array_channel: fer, "
        "detected and goodput of each.");

    with_channel_keywords<const waveform&>(
        &coherent_bound, [&](auto function, auto... keywords) {
            module.def("coherent_bound", std::move(function), "waveform"_a, keywords...,
                       "The bits, from 0 to 2, that a QPSK symbol carries to a receiver "
                       "that is told every path. It takes array_channel's arguments; the "
                       "first emitter is the signal, and the others interfere.");
        });
    with_channel_keywords<const waveform&, number_list>(
        &coherent_bounds, [&](auto function, auto... keywords) {
            module.def("coherent_bounds", std::move(function), "waveform"_a, "times"_a,
                       keywords...,
                       "The coherent_bound of a fading channel at each of `times`, in "
                       "samples.");
        });
}

} // namespace gr::noncoherent
