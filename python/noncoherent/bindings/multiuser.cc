// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_blocks.h"

#include <gnuradio/noncoherent/multiuser_decoder.h>
#include <gnuradio/noncoherent/multiuser_demapper.h>
#include <gnuradio/noncoherent/multiuser_mapper.h>
#include <gnuradio/noncoherent/multiuser_rx.h>
#include <gnuradio/noncoherent/multiuser_simulation.h>
#include <gnuradio/noncoherent/multiuser_tx.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

void bind_multiuser_format(py::module& module)
{
    using text = const std::string&;
    using joint = joint_constellation;
    py::class_<joint>(module, "joint_constellation",
                      "The phase steps of several DPSK users, whose sum tells each. The "
                      "design is 'eep', 'uep', 'rotated' or 'auto'.")
        .def(py::init<int, int, text, text, int>(), "users"_a = 2, "order"_a = 4,
             "design"_a = "auto", "labelling"_a = "gray", "uep_ratio"_a = 0)
        .def_property_readonly("users", &joint::users)
        .def_property_readonly("order", &joint::order)
        .def_property_readonly("bits", &joint::bits, "In one user's step.")
        .def_property_readonly("design", &joint::design)
        .def_property_readonly("min_distance", &joint::min_distance,
                               "Between joint points.")
        .def("steps", &joint::steps, "user"_a, "A user's steps, indexed by label.")
        .def("points", &joint::points,
             "The sum of the steps for each joint label, in which user 0's bits come "
             "first.");

    using format = multiuser_format;
    const multiuser_settings s;
    py::class_<format>(
        module, "multiuser_format",
        "What the users and the receiver of the multiuser scheme agree on. "
        "The waveform gives the frame, the order and the code rate.")
        .def(py::init([](const waveform& frame, int users, text constellation,
                         text labelling, text direction, int pilot_spacing, int doping,
                         std::optional<int> num_users) {
                 return format(frame, {num_users.value_or(users), constellation,
                                       labelling, direction, pilot_spacing, doping});
             }),
             "waveform"_a, "users"_a = s.users, "constellation"_a = s.constellation,
             "labelling"_a = s.labelling, "direction"_a = s.direction,
             "pilot_spacing"_a = s.pilot_spacing, "doping"_a = s.doping, py::kw_only(),
             "num_users"_a = py::none(), "users is another name for num_users.")
        .def_property_readonly("waveform", &format::frame)
        .def_property_readonly("num_users", &format::num_users)
        .def_property_readonly("users", &format::users, "Another name for num_users.")
        .def_property_readonly("constellation", &format::constellation)
        .def_property_readonly(
            "direction", [](const format& self) { return self.settings().direction; })
        .def_property_readonly(
            "pilot_spacing",
            [](const format& self) { return self.settings().pilot_spacing; })
        .def_property_readonly("doping",
                               [](const format& self) { return self.settings().doping; })
        .def_property_readonly("payload_bytes", &format::payload_bytes,
                               "The longest PDU that one frame carries for one user.")
        .def_property_readonly("net_rate", &format::net_rate,
                               "Payload bits per sample of all users together.");
}

void bind_multiuser_blocks(py::module& module)
{
    block_class<multiuser_mapper, gr::sync_block>(module, "multiuser_mapper",
                                                  "One user's labels to DPSK symbols.")
        .def(py::init(&multiuser_mapper::make), "constellation"_a, "user"_a,
             "vlen"_a = 1);

    block_class<multiuser_demapper, gr::sync_block>(
        module, "multiuser_demapper",
        "N antennas' symbols to each user's LLRs. The metric is 'exact' or 'paper'.")
        .def(py::init(&multiuser_demapper::make), "constellation"_a, "num_antennas"_a,
             "vlen"_a = 1, "noise_power"_a = 1, "powers"_a = std::vector<double>(),
             "metric"_a = "exact")
        .def("set_noise_power", &multiuser_demapper::set_noise_power, "noise_power"_a)
        .def("set_powers", &multiuser_demapper::set_powers, "powers"_a);

    block_class<multiuser_decoder, gr::sync_block>(
        module, "multiuser_decoder",
        "Decodes ofdm_sync's frames into PDUs on ports 'packets0', 'packets1' and so on.")
        .def(py::init(&multiuser_decoder::make), "format"_a, "num_antennas"_a,
             "max_iterations"_a = 40, "live"_a = false, "only_users"_a = all_users,
             "threads"_a = 0)
        .def("statistics", &multiuser_decoder::statistics, "A decoder_statistics.")
        .def("user_statistics", &multiuser_decoder::user_statistics, "user"_a,
             "A decoder_statistics of the frames in which this user was heard.");

    transmitter_class<multiuser_tx>(
        module, "multiuser_tx",
        "Sends the PDUs on ports 'packets0', 'packets1' and so on, with one output for "
        "each user; or only those of `user`, from port 'packets'.")
        .def(py::init(&multiuser_tx::make), "format"_a, "user"_a = -1,
             "start_together"_a = false, "only_users"_a = all_users, "length_tag"_a = "",
             "continuous"_a = false);

    receiver_class<multiuser_rx>(
        module, "multiuser_rx",
        "Samples of N antennas to PDUs on ports 'packets0', 'packets1' and so on.")
        .def(py::init(&multiuser_rx::make), "format"_a, "num_antennas"_a,
             "max_iterations"_a = 40, "false_alarm_rate"_a = 1e-10,
             "max_carrier_offset"_a = 10, "live"_a = false, "only_users"_a = all_users,
             "threads"_a = 0, "front_end"_a = true);
}

void bind_multiuser_simulation(py::module& module)
{
    using text = const std::string&;
    using without_gil = py::call_guard<py::gil_scoped_release>;
    const multiuser_experiment e;
    py::class_<multiuser_experiment>(module, "multiuser_experiment",
                                     "Coded bursts over Rayleigh fading. The SNR is of "
                                     "all users together, on one antenna.")
        .def(py::init([](const joint_constellation& constellation, int antennas,
                         double snr_db, const std::vector<double>& powers_db, text fading,
                         text receiver, double rate, int coded_bits, int max_iterations,
                         std::optional<double> estimation_error,
                         std::optional<int> doping, int format) {
                 return multiuser_experiment{
                     constellation,  antennas,         snr_db, powers_db,
                     fading,         receiver,         rate,   coded_bits,
                     max_iterations, estimation_error, doping, format};
             }),
             "constellation"_a = e.constellation, "antennas"_a = e.antennas,
             "snr_db"_a = e.snr_db, "powers_db"_a = e.powers_db, "fading"_a = e.fading,
             "receiver"_a = e.receiver, "rate"_a = e.rate, "coded_bits"_a = e.coded_bits,
             "max_iterations"_a = e.max_iterations,
             "estimation_error"_a = e.estimation_error, "doping"_a = e.doping,
             "format"_a = e.format)
        .def_readonly("constellation", &multiuser_experiment::constellation)
        .def_readonly("antennas", &multiuser_experiment::antennas)
        .def_readonly("snr_db", &multiuser_experiment::snr_db)
        .def_readonly("powers_db", &multiuser_experiment::powers_db)
        .def_readonly("fading", &multiuser_experiment::fading)
        .def_readonly("receiver", &multiuser_experiment::receiver)
        .def_readonly("rate", &multiuser_experiment::rate)
        .def_readonly("coded_bits", &multiuser_experiment::coded_bits)
        .def_readonly("max_iterations", &multiuser_experiment::max_iterations)
        .def_readonly("estimation_error", &multiuser_experiment::estimation_error)
        .def_readonly("doping", &multiuser_experiment::doping)
        .def_readonly("format", &multiuser_experiment::format);

    module.def("simulate_multiuser", &simulate_multiuser, "experiment"_a, "trials"_a,
               without_gil(),
               "For each burst, user k's ber<k>, ser<k>, fer<k> and iterations<k>, and "
               "the joint "
               "receiver's estimates.");

    py::class_<exit_chart>(module, "exit_chart", "Mutual information, in bits.")
        .def_readonly("prior", &exit_chart::prior, "Where the curves were measured.")
        .def_readonly("inner", &exit_chart::inner,
                      "Demapper and accumulator: [user][prior].")
        .def_readonly("outer", &exit_chart::outer)
        .def_readonly("trajectory", &exit_chart::trajectory,
                      "For each user, the inner and the outer decoder's output in turn.");
    module.def("measure_exit_chart", &measure_exit_chart, "experiment"_a, "points"_a = 11,
               "seed"_a = 0, without_gil(), "The exit_chart of a multiuser_experiment.");

    module.def(
        "simulate_multiuser_link",
        [](const trial_range& trials, const multiuser_format& format, int num_antennas,
           double snr_db, const std::vector<emitter>& emitters, int frames) {
            channel_settings channel{num_antennas, snr_db, emitters};
            channel.phase_error = 180;
            return simulate_multiuser_link(format, channel, frames, trials);
        },
        "trials"_a, py::kw_only(), "format"_a, "num_antennas"_a, "snr_db"_a, "emitters"_a,
        "frames"_a = 1, without_gil(),
        "Bursts of the whole multiuser link through an uncalibrated array_channel: user "
        "k's fer<k>, and their mean fer.");
}

} // namespace

void bind_multiuser(py::module& module)
{
    bind_multiuser_format(module);
    bind_multiuser_blocks(module);
    bind_multiuser_simulation(module);
}

} // namespace gr::noncoherent
