// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "bindings.h"

#include <gnuradio/noncoherent/burst_keeper.h>
#include <gnuradio/noncoherent/cell.h>

#include <cstdint>
#include <string>

namespace gr::noncoherent {
namespace {

/// Defines the class of a cell's block. Its constructor takes the arguments of `Own`'s
/// members, which `names` name, between those that both ends share.
template <typename Block, typename Own, typename... Members, typename... Names>
void bind_cell_block(py::module& module,
                     const char* name,
                     const char* doc,
                     const Names&... names)
{
    const cell_settings usual;
    block_class<Block, gr::block>(module, name, doc, py::multiple_inheritance())
        .def(py::init([](const waveform& frame, int num_antennas, double sample_rate,
                         const Members&... own, double lead, double queue_limit,
                         double queue_target, bool lock_step, std::uint32_t seed) {
                 return Block::make({frame, num_antennas, sample_rate, lead, queue_limit,
                                     queue_target, lock_step, seed},
                                    Own{own...});
             }),
             "waveform"_a, "num_antennas"_a, "samp_rate"_a, names...,
             "lead"_a = usual.lead, "queue_limit"_a = usual.queue_limit,
             "queue_target"_a = usual.queue_target, "lock_step"_a = usual.lock_step,
             "seed"_a = usual.seed)
        .def(
            "status",
            [](Block& self) {
                const pmt::pmt_t status = unlocked([&] { return self.status(); });
                return py::dict(py::module::import("pmt").attr("to_python")(status));
            },
            "What the port 'status' would say now, as a dict.")
        .def(
            "set_test",
            [](Block& self, double probe_interval, bool load) {
                self.set_test(probe_interval, load);
            },
            "probe_interval"_a = 0.0, "load"_a = false,
            py::call_guard<py::gil_scoped_release>(),
            "Probes the round trip every so many seconds, and with load fills every "
            "frame.");
}

void bind_burst_keeper(py::module& module)
{
    block_class<burst_keeper, gr::block>(
        module, "burst_keeper",
        "Keeps a USRP Sink's channels in step, and restarts a burst that stays late.")
        .def(py::init(&burst_keeper::make), "num_channels"_a, "pps_period"_a = 0)
        .def("restarts", &burst_keeper::restarts, "How often it has ended a late burst.")
        .def("last_start", &burst_keeper::last_start,
             "The radio's time, in seconds, at the last start that had a tx_time.");
}

} // namespace

void bind_cell(py::module& module)
{
    const station_settings station;
    bind_cell_block<cell_station, station_settings, std::string, int, std::string, bool,
                    int, int, int>(
        module, "cell_station",
        "The station of a cell, between a USRP Source and a USRP Sink. PDUs in and out.",
        "scheme"_a = station.scheme, "terminals"_a = station.terminals,
        "downlink"_a = station.downlink, "take_turns"_a = station.take_turns,
        "frame_symbols"_a = station.frame_symbols, "uplink_mode"_a = station.uplink_mode,
        "downlink_mode"_a = station.downlink_mode);
    bind_cell_block<cell_terminal, terminal_settings, double, double, int>(
        module, "cell_terminal",
        "A terminal of a cell, between a USRP Source and a USRP Sink. PDUs in and out.",
        "freq"_a, "uplink_freq"_a, "id"_a = 0);
    bind_burst_keeper(module);
}

} // namespace gr::noncoherent
