// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/virtual_air.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// In short waits, between which Ctrl-C gets through.
bool wait_for_air(virtual_air& air, double time, double timeout)
{
    constexpr double longest_wait = 0.1;
    for (;; timeout -= longest_wait) {
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        const py::gil_scoped_release released;
        const auto until = std::chrono::steady_clock::now() +
                           std::chrono::duration<double>(longest_wait);
        if (air.wait_until(time, std::min(timeout, longest_wait)))
            return true;
        // It gives up early only if the air is closed.
        if (!(timeout > longest_wait) || std::chrono::steady_clock::now() < until)
            return false;
    }
}

} // namespace

void bind_air(py::module& module)
{
    py::class_<air_radio>(module, "air_radio",
                          "A radio on a virtual_air. The delay is in samples each way.")
        .def_property_readonly(
            "name", [](const air_radio& radio) { return decoded_text(radio.name); })
        .def_readonly("ppm", &air_radio::ppm)
        .def_readonly("delay", &air_radio::delay)
        .def_readonly("loss_db", &air_radio::loss_db)
        .def_readonly("rx_frequency", &air_radio::rx_frequency)
        .def_readonly("tx_frequency", &air_radio::tx_frequency)
        .def_readonly("tx_gain", &air_radio::tx_gain)
        .def_readonly("late", &air_radio::late)
        .def_readonly("clipped", &air_radio::clipped);

    const air_settings usual;
    const auto without_gil = py::call_guard<py::gil_scoped_release>();
    py::class_<virtual_air, virtual_air::sptr>(
        module, "virtual_air",
        "Joins the virtual USRPs whose address has air=PATH, from a thread of its own. "
        "Times are seconds of the air's own time. A change starts at `at`, or else now, "
        "and takes `over` seconds.")
        .def(py::init([](const py::object& path, double snr_db,
                         std::vector<emitter> interferers, std::vector<cluster> paths,
                         double doppler, bool unscaled, double reference_gain,
                         double dropout_length, bool lock_step, std::optional<bool> paced,
                         int radios, std::uint64_t seed, bool held, double doppler_hz,
                         double speed_kmh) {
                 return virtual_air::make(
                     encoded_path(path),
                     {snr_db, std::move(interferers), std::move(paths), doppler, unscaled,
                      reference_gain, dropout_length, lock_step, paced, radios, seed,
                      held, doppler_hz, speed_kmh});
             }),
             "path"_a, "snr_db"_a = usual.snr_db, "interferers"_a = usual.interferers,
             "paths"_a = usual.paths, "doppler"_a = usual.doppler,
             "unscaled"_a = usual.unscaled, "reference_gain"_a = usual.reference_gain,
             "dropout_length"_a = usual.dropout_length, "lock_step"_a = usual.lock_step,
             "paced"_a = usual.paced, "radios"_a = usual.radios, "seed"_a = usual.seed,
             "held"_a = usual.held, "doppler_hz"_a = usual.doppler_hz,
             "speed_kmh"_a = usual.speed_kmh)
        .def("set_snr", &virtual_air::set_snr, "snr_db"_a, "at"_a = py::none(),
             "over"_a = 0.0, without_gil, "Changes the noise, and nothing else.")
        .def("set_interference", &virtual_air::set_interference, "db"_a,
             "at"_a = py::none(), "over"_a = 0.0, without_gil,
             "Adds to the power of every interferer.")
        .def("set_loss", &virtual_air::set_loss, "radio"_a, "db"_a, "at"_a = py::none(),
             "over"_a = 0.0, without_gil,
             "Adds to the path loss of a radio, by its name.")
        .def("set_speed", &virtual_air::set_speed, "speed_kmh"_a, "at"_a = py::none(),
             "over"_a = 0.0, without_gil,
             "Of the radios, and of each interferer that has no motion of its own.")
        .def("set_outage", &virtual_air::set_outage, "seconds"_a, "at"_a = py::none(),
             without_gil, "For so long, no radio hears any other.")
        .def("set_dropouts", &virtual_air::set_dropouts, "share"_a, "at"_a = py::none(),
             "over"_a = 0.0, without_gil,
             "Makes this share of the stretches of dropout_length outages, for each "
             "receiver by itself.")
        .def("hold_at", &virtual_air::hold_at, "time"_a, without_gil,
             "Time stops there, until this is called again. math.inf lets it run.")
        .def("wait_until", &wait_for_air, "time"_a, "timeout"_a = 60.0,
             "Whether that time comes within `timeout` seconds of the wall clock.")
        .def("time", &virtual_air::time)
        .def("radios", &virtual_air::radios, without_gil)
        .def("close", &virtual_air::close, without_gil,
             "Stops, and frees the path. The radios wait for another air.")
        .def("__repr__",
             [](const virtual_air& air) {
                 return py::str("<virtual_air at {:.3f} s>").format(air.time());
             })
        .def("__enter__", [](const virtual_air::sptr& air) { return air; })
        .def("__exit__", [](virtual_air& air, const py::args&) { air.close(); });
}

} // namespace gr::noncoherent
