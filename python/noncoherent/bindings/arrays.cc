// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "channel_keywords.h"

#include <gnuradio/noncoherent/link_arrays.h>
#include <gnuradio/noncoherent/spatial_arrays.h>

#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace gr::noncoherent {
namespace {

/// The eigen scheme has one user, whose list of packets stands alone.
bool is_single(const link_format& format)
{
    return std::holds_alternative<waveform>(format);
}

user_packets packets_from(const link_format& format, const py::object& packets)
{
    const auto listed = [&](const py::handle& value) {
        if (PyObject_CheckBuffer(value.ptr()) || py::isinstance<py::str>(value) ||
            !py::isinstance<py::iterable>(value))
            throw py::type_error(is_single(format)
                                     ? "packets must be a list of bytes"
                                     : "packets must hold a list of bytes for each user");
        return py::reinterpret_borrow<py::iterable>(value);
    };
    user_packets all;
    for (const py::handle own :
         listed(is_single(format) ? py::make_tuple(packets) : packets)) {
        auto& list = all.emplace_back();
        for (const py::handle packet : listed(own)) {
            if (!PyObject_CheckBuffer(packet.ptr()))
                throw py::type_error("a packet must be bytes, not " +
                                     std::string(Py_TYPE(packet.ptr())->tp_name));
            const std::string bytes =
                py::reinterpret_steal<py::bytes>(PyBytes_FromObject(packet.ptr()));
            list.emplace_back(bytes.begin(), bytes.end());
        }
    }
    return all;
}

/// A reception in Python's own types.
struct python_reception {
    py::list packets, frames;

    python_reception(const link_format& format, const reception& all)
    {
        for (const auto& own : all.packets) {
            py::list list;
            for (const auto& packet : own)
                list.append(py::bytes(reinterpret_cast<const char*>(packet.data()),
                                      packet.size()));
            packets.append(list);
        }
        if (is_single(format))
            packets = packets[0];
        const py::object to_python = py::module::import("pmt").attr("to_python");
        for (const pmt::pmt_t& frame : all.frames)
            frames.append(to_python(frame));
    }
};

void bind_link_arrays(py::module& module)
{
    module.def(
        "transmit",
        [](const link_format& format, const py::object& packets) {
            const user_packets all = packets_from(format, packets);
            return to_numpy(unlocked([&] { return transmit(format, all); }));
        },
        "format"_a, "packets"_a,
        "The samples [channel, sample] of one burst. packets is a list of bytes; in the "
        "schemes with several users, one such list for each.");

    with_channel_keywords<const link_format&, const py::object&>(
        [](const link_format& format, const py::object& samples,
           const channel_settings& channel) {
            const array_argument sent = samples_argument(samples);
            return to_numpy(unlocked(
                [&, view = sent.view()] { return propagate(format, view, channel); }));
        },
        [&](auto function, auto... keywords) {
            module.def(
                "propagate", std::move(function), "format"_a, "samples"_a, keywords...,
                "What an array hears of samples [channel, sample], with array_channel's "
                "arguments. Unless emitters has some of kind 'input', the format's "
                "transmitters are added, spread from -50 to 50 degrees.");
        },
        {.emitters = {}});

    py::class_<python_reception>(module, "reception", "What receive() found.")
        .def_readonly("packets", &python_reception::packets,
                      "Those whose CRC is right, shaped as transmit() takes them.")
        .def_readonly("frames", &python_reception::frames,
                      "A dict of telemetry for each frame that was found.");

    using text = const std::string&;
    const receiver_settings s;
    module.def(
        "receive",
        [](const link_format& format, const py::object& samples,
           const std::vector<int>& only_users, int max_iterations, int threads,
           double false_alarm_rate, int max_carrier_offset, bool front_end, text beams,
           int num_modes, int subbands, text demodulator, text combiner, text estimator) {
            const array_argument heard = samples_argument(samples);
            const sample_view view = heard.view();
            return python_reception(
                format, unlocked([&] {
                    return receive(format, view,
                                   {only_users, max_iterations, threads, false_alarm_rate,
                                    max_carrier_offset, front_end, beams, num_modes,
                                    subbands, demodulator, combiner, estimator});
                }));
        },
        "format"_a, "samples"_a, py::kw_only(), "only_users"_a = s.only_users,
        "max_iterations"_a = s.max_iterations, "threads"_a = s.threads,
        "false_alarm_rate"_a = s.false_alarm_rate,
        "max_carrier_offset"_a = s.max_carrier_offset, "front_end"_a = s.front_end,
        "beams"_a = s.beams, "num_modes"_a = s.num_modes, "subbands"_a = s.subbands,
        "demodulator"_a = s.demodulator, "combiner"_a = s.combiner,
        "estimator"_a = s.estimator,
        "Decodes samples [antenna, sample]. The options are those of the scheme's "
        "receiver "
        "block.");
}

void bind_beam_arrays(py::module& module)
{
    module.def(
        "covariance",
        [](const py::object& samples) {
            const array_argument heard = samples_argument(samples);
            return to_numpy(unlocked([view = heard.view()] { return covariance(view); }));
        },
        "samples"_a, "The mean of y y^H over samples [antenna, sample].");

    py::class_<beam_set>(module, "beam_set",
                         "Beams, whose outputs are weights.conj() @ samples.")
        .def_property_readonly(
            "eigenvalues",
            [](const beam_set& self) {
                return py::array_t<double>(self.eigenvalues.size(),
                                           self.eigenvalues.data());
            },
            "All of them, largest first.")
        .def_property_readonly(
            "weights", [](const beam_set& self) { return to_numpy(self.weights); },
            "[beam, antenna], strongest first.");

    module.def(
        "eigenbeams",
        [](const py::object& covariance, int num_modes) {
            const array_argument matrix(covariance, "covariance", "[antenna, antenna]", 2,
                                        2);
            return unlocked(
                [&, view = matrix.view()] { return eigenbeams(view, num_modes); });
        },
        "covariance"_a, "num_modes"_a = 0,
        "The strongest eigenvectors of a covariance, as eigen_projector takes them; 0 "
        "modes "
        "gives all.");

    module.def(
        "dmmse_weights",
        [](const py::object& symbols, const py::object& pilots, int tile_symbols,
           int tile_carriers, int num_outputs) {
            const array_argument heard(symbols, "symbols", "[antenna, symbol, carrier]",
                                       3, 3);
            array_argument known(pilots, "pilots", "[symbol, carrier], as symbols is", 1,
                                 2);
            if (known.dimensions() == 1 &&
                known.shape(0) == heard.shape(1) * heard.shape(2))
                known.split_into_rows(heard.shape(1));
            if (known.dimensions() != 2 || known.shape(0) != heard.shape(1) ||
                known.shape(1) != heard.shape(2))
                known.refuse();
            return unlocked([&, view = heard.view(), rows = known.view()] {
                return dmmse_weights(view, rows, tile_symbols, tile_carriers,
                                     num_outputs);
            });
        },
        "symbols"_a, "pilots"_a, "tile_symbols"_a, "tile_carriers"_a, "num_outputs"_a = 1,
        "dmmse_suppressor's beams for one window [antenna, symbol, carrier]. pilots "
        "holds the "
        "known symbols and 0 elsewhere, as waveform.pilots() does.");
}

void bind_channel_estimates(py::module& module)
{
    const std::vector<double> none;
    module.def(
        "estimate_channels",
        [](const py::object& trainings, int num_users, int num_taps, int root,
           const std::string& method, const std::vector<double>& gains,
           const std::vector<double>& zetas, int averaged_taps, int memory) -> py::array {
            const array_argument heard(trainings, "trainings",
                                       "[antenna, sample] or [antenna, training, sample]",
                                       2, 3);
            const py::ssize_t length = heard.shape(heard.dimensions() - 1);
            if (length == 0)
                heard.refuse();
            const py::array taps = to_numpy(unlocked([&, view = heard.view()] {
                return estimate_channels(view, num_users, num_taps, length, root, method,
                                         gains, zetas, averaged_taps, memory);
            }));
            const py::array each =
                taps.attr("reshape")(-1, num_users, heard.shape(0), num_taps);
            return heard.dimensions() == 3 ? each : py::array(each[py::int_(0)]);
        },
        "trainings"_a, "num_users"_a, "num_taps"_a, "root"_a = 1, "method"_a = "mvue",
        "gains"_a = none, "zetas"_a = none, "averaged_taps"_a = 0, "memory"_a = 200,
        "zc_channel_estimator's taps [user, antenna, tap] from one period of the pilot, "
        "[antenna, sample]. From [antenna, training, sample] it gives them for each "
        "training.");
}

} // namespace

void bind_arrays(py::module& module)
{
    bind_link_arrays(module);
    bind_beam_arrays(module);
    bind_channel_estimates(module);
}

} // namespace gr::noncoherent
