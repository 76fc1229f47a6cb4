// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_blocks.h"

#include <gnuradio/noncoherent/coherent_combiner.h>
#include <gnuradio/noncoherent/tdd_downlink_tx.h>
#include <gnuradio/noncoherent/tdd_rx.h>
#include <gnuradio/noncoherent/tdd_simulation.h>
#include <gnuradio/noncoherent/tdd_sounding.h>
#include <gnuradio/noncoherent/tdd_tx.h>
#include <gnuradio/noncoherent/zc_channel_estimator.h>
#include <gnuradio/noncoherent/zc_pilot_source.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

using complex_array = py::array_t<gr_complex, py::array::c_style | py::array::forcecast>;

void bind_zc_training(py::module& module)
{
    module.def("zc_pilot_length", &zc_pilot_length, "num_users"_a, "num_taps"_a,
               "length"_a = 0, "root"_a = 1,
               "The length, checked; for 0, the least prime above num_users x num_taps.");
    module.def(
        "zc_sequence",
        [](int length, int root) {
            return complex_array(length, zc_sequence(length, root).data());
        },
        "length"_a, "root"_a = 1,
        "exp(-j pi root n (n + 1) / length), for an odd length that is coprime to the "
        "root.");
    module.def(
        "zc_correlate",
        [](const complex_array& periods, int root, int lags) {
            std::vector<py::ssize_t> shape(periods.shape(),
                                           periods.shape() + periods.ndim());
            if (shape.empty())
                throw py::value_error("periods must be an array, not a number");
            const auto result =
                zc_correlate({periods.data(), periods.data() + periods.size()},
                             static_cast<int>(shape.back()), root, lags);
            shape.back() = lags == 0 ? shape.back() : lags;
            return complex_array(shape, result.data());
        },
        "periods"_a, "root"_a = 1, "lags"_a = 0,
        "The mean of y[n] conj(s[n - lag]) along the last axis, which is one period, at "
        "the "
        "first so many cyclic lags; 0 for all.");

    block_class<zc_pilot_source, gr::sync_block>(
        module, "zc_pilot_source",
        "Each user's Zadoff-Chu pilot twice, then `gap` zeros; `repeat` times, or for "
        "ever.")
        .def(py::init(&zc_pilot_source::make), "num_users"_a, "num_taps"_a,
             "length"_a = 0, "root"_a = 1, "gap"_a = 0, "repeat"_a = 0)
        .def("length", &zc_pilot_source::length, "Of one copy of the pilot.");

    const std::vector<double> none;
    block_class<zc_channel_estimator, gr::sync_block>(
        module, "zc_channel_estimator",
        "The second copy of the pilot on each antenna to taps [user][antenna][tap]. The "
        "method is ls, mmse (with zetas), mvue or learned.")
        .def(py::init(&zc_channel_estimator::make), "num_antennas"_a, "num_users"_a,
             "num_taps"_a, "length"_a = 0, "root"_a = 1, "method"_a = "mvue",
             "gains"_a = none, "zetas"_a = none, "averaged_taps"_a = 0, "memory"_a = 200)
        .def("length", &zc_channel_estimator::length, "Of an input item.")
        .def("set_gains", &zc_channel_estimator::set_gains, "gains"_a, "zetas"_a = none,
             "Each is empty, or has one value for all users, or one for each.");

    block_class<coherent_combiner, gr::block>(module, "coherent_combiner",
                                              "Separates users' OFDM symbols by mrc, zf "
                                              "or mmse. The last port takes their taps.")
        .def(py::init(&coherent_combiner::make), "num_antennas"_a, "num_users"_a,
             "num_taps"_a, "fft_size"_a, "window"_a, "method"_a = "zf",
             "noise_power"_a = 0)
        .def("set_noise_power", &coherent_combiner::set_noise_power, "power"_a,
             "On one bin of one antenna.");
}

void bind_tdd_link(py::module& module)
{
    py::class_<tdd_format>(module, "tdd_format",
                           "What the stations of a tdd link must agree on.")
        .def(py::init<const waveform&, int, const std::string&, int>(), "waveform"_a,
             "num_users"_a = 1, "modulation"_a = "qpsk", "trainings"_a = 4)
        .def_property_readonly("waveform", &tdd_format::frame)
        .def_property_readonly("num_users", &tdd_format::num_users)
        .def_property_readonly("modulation", &tdd_format::modulation, "qpsk or 16qam.")
        .def_property_readonly("trainings", &tdd_format::trainings, "Per frame.")
        .def_property_readonly("payload_bytes", &tdd_format::payload_bytes,
                               "What one frame carries for one user.")
        .def_property_readonly("net_rate", &tdd_format::net_rate,
                               "Each user's payload bits per sample.")
        .def("__repr__", [](const tdd_format& self) {
            return py::str("tdd_format({!r}, {}, {!r}, {})")
                .format(self.frame(), self.num_users(), self.modulation(),
                        self.trainings());
        });

    transmitter_class<tdd_tx>(
        module, "tdd_tx", "The uplink of all users, or of one: PDUs to tagged bursts.")
        .def(py::init(&tdd_tx::make), "format"_a, "user"_a = -1,
             "start_together"_a = false, "only_users"_a = all_users, "length_tag"_a = "",
             "continuous"_a = false);

    receiver_class<tdd_rx>(module, "tdd_rx",
                           "Samples of N antennas to the PDUs of all users, or of one.")
        .def(py::init(&tdd_rx::make), "format"_a, "num_antennas"_a, "user"_a = -1,
             "combiner"_a = "mmse", "estimator"_a = "learned", "max_iterations"_a = 30,
             "false_alarm_rate"_a = 1e-10, "max_carrier_offset"_a = 10, "live"_a = false,
             "only_users"_a = all_users, "threads"_a = 0, "front_end"_a = true);

    transmitter_class<tdd_downlink_tx>(
        module, "tdd_downlink_tx",
        "Sends each user's PDUs on a beam, zf or mrt, from tdd_rx's 'channel'. Real "
        "radios "
        "need calibration.")
        .def(py::init(&tdd_downlink_tx::make), "format"_a, "num_antennas"_a,
             "precoder"_a = "zf", "calibration"_a = std::vector<gr_complex>(),
             "start_together"_a = false, "length_tag"_a = "", "continuous"_a = false)
        .def("set_calibration", &tdd_downlink_tx::set_calibration, "calibration"_a,
             "Each antenna's transmit gain over its receive gain.");

    using sounding = channel_sounding;
    py::class_<sounding>(module, "channel_sounding", "Delay profiles of tdd frames.")
        .def_readonly("frames", &sounding::frames)
        .def_readonly("delays", &sounding::delays, "Samples from the users' mean delay.")
        .def_readonly("profile_db", &sounding::profile_db, "[user][antenna][delay].")
        .def_readonly("noise_db", &sounding::noise_db, "The floor of the profiles.")
        .def_readonly("power_db", &sounding::power_db, "Per user, dBFS on one carrier.")
        .def_readonly("mean_delay", &sounding::mean_delay, "Per user, in samples.")
        .def_readonly("delay_spread", &sounding::delay_spread, "RMS, likewise.");
    module.def("sound_recording", &sound_recording, "reader"_a, "waveform"_a,
               "num_users"_a, "max_frames"_a = 200,
               py::call_guard<py::gil_scoped_release>(),
               "A channel_sounding of the tdd frames from the reader's position on.");
}

void bind_tdd_experiments(py::module& module)
{
    using without_gil = py::call_guard<py::gil_scoped_release>;
    using text = const std::string&;
    const training_experiment e;
    module.def(
        "simulate_training",
        [](const trial_range& trials, int antennas, double snr_db, double cross_gain,
           int cells, int users, int taps, int length, int averaged_taps, bool shadowing,
           bool gains_given, double gain_error, double delay_decay,
           std::optional<double> angle_spread, int learning, bool directional) {
            return simulate_training({antennas, snr_db, cross_gain, cells, users, taps,
                                      length, averaged_taps, shadowing, gains_given,
                                      gain_error, delay_decay, angle_spread, learning,
                                      directional},
                                     trials);
        },
        "trials"_a, py::kw_only(), "antennas"_a = e.antennas, "snr_db"_a = e.snr_db,
        "cross_gain"_a = e.cross_gain, "cells"_a = e.cells, "users"_a = e.users,
        "taps"_a = e.taps, "length"_a = e.length, "averaged_taps"_a = e.averaged_taps,
        "shadowing"_a = e.shadowing, "gains_given"_a = e.gains_given,
        "gain_error"_a = e.gain_error, "delay_decay"_a = e.delay_decay,
        "angle_spread"_a = e.angle_spread, "learning"_a = e.learning,
        "directional"_a = e.directional, without_gil(),
        "Trainings under pilot contamination: each estimator's squared error, and its "
        "closed form.");

    module.def(
        "simulate_tdd_uplink",
        [](const trial_range& trials, const tdd_format& format, int num_antennas,
           double snr_db, const std::vector<emitter>& emitters, text combiner,
           text estimator, double sample_rate) {
            channel_settings channel{num_antennas, snr_db, emitters};
            channel.sample_rate = sample_rate;
            channel.phase_error = 180;
            return simulate_tdd_uplink(format, channel, combiner, estimator, trials);
        },
        "trials"_a, py::kw_only(), "format"_a, "num_antennas"_a, "snr_db"_a, "emitters"_a,
        "combiner"_a = "mmse", "estimator"_a = "learned", "sample_rate"_a = 0.0,
        without_gil(),
        "Frames of the whole uplink through an uncalibrated array_channel: fer, goodput "
        "and sinr_db of each.");

    module.def(
        "simulate_tdd_downlink",
        [](const trial_range& trials, const tdd_format& format, int num_antennas,
           double snr_db, const std::vector<emitter>& emitters, text precoder,
           bool calibrated, double gain_error_db, double phase_error,
           double sample_rate) {
            channel_settings channel{num_antennas, snr_db, emitters};
            channel.gain_error_db = gain_error_db;
            channel.phase_error = phase_error;
            channel.sample_rate = sample_rate;
            return simulate_tdd_downlink(format, channel, precoder, calibrated, trials);
        },
        "trials"_a, py::kw_only(), "format"_a, "num_antennas"_a, "snr_db"_a, "emitters"_a,
        "precoder"_a = "zf", "calibrated"_a = true, "gain_error_db"_a = 1,
        "phase_error"_a = 180, "sample_rate"_a = 0.0, without_gil(),
        "An uplink frame and a precoded one back: the latter's fer, goodput and "
        "sinr_db.");
}

} // namespace

void bind_tdd(py::module& module)
{
    bind_zc_training(module);
    bind_tdd_link(module);
    bind_tdd_experiments(module);
}

} // namespace gr::noncoherent
