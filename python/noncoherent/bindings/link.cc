// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_blocks.h"

#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/eigen_tx.h>
#include <gnuradio/noncoherent/ofdm_sync.h>
#include <gnuradio/noncoherent/turbo_decoder.h>

namespace gr::noncoherent {
namespace {

void bind_statistics(py::module& module)
{
    using sync = sync_statistics;
    py::class_<sync>(module, "sync_statistics",
                     "A synchroniser's counts since it started.")
        .def_readonly("samples", &sync::samples, "Per antenna.")
        .def_readonly("frames_detected", &sync::frames_detected)
        .def_readonly("frames_dropped", &sync::frames_dropped,
                      "Cut or swallowed by a gap or a retune.")
        .def_readonly("gaps", &sync::gaps)
        .def_readonly("samples_missing", &sync::samples_missing, "In those gaps.")
        .def_readonly("retunes", &sync::retunes)
        .def_readonly("carrier_offset", &sync::carrier_offset,
                      "Of the last frame, in subcarriers.")
        .def_readonly("clock_ppm", &sync::clock_ppm,
                      "How much faster the transmitter's clock runs.")
        .def_readonly("antenna_faults", &sync::antenna_faults, "At the last check.")
        .def_readonly("front_end", &sync::front_end, "Its findings at the last frame.");

    using decoder = decoder_statistics;
    py::class_<decoder>(module, "decoder_statistics",
                        "A decoder's counts since it started.")
        .def_readonly("frames", &decoder::frames)
        .def_readonly("frames_ok", &decoder::frames_ok)
        .def_readonly("packets", &decoder::packets)
        .def_readonly("iterations", &decoder::iterations)
        .def_readonly("snr_db", &decoder::snr_db, "Of the last frame, after combining.")
        .def_readonly("mean_snr_db", &decoder::mean_snr_db, "Over all frames.")
        .def_readonly("frames_hurried", &decoder::frames_hurried,
                      "Failed with iterations cut short, to keep up.")
        .def_readonly("frames_shed", &decoder::frames_shed, "Skipped, to keep up.")
        .def_readonly("frames_lost", &decoder::frames_lost,
                      "In on-air format 2: sent and not decoded, found or not.");
}

void bind_eigen_blocks(py::module& module)
{
    block_class<ofdm_sync, gr::block>(
        module, "ofdm_sync",
        "Finds a link's frames in N antennas' samples, and emits their subcarriers.")
        .def(py::init(&ofdm_sync::make), "waveform"_a, "num_antennas"_a,
             "false_alarm_rate"_a = 1e-10, "max_carrier_offset"_a = 10,
             "front_end"_a = true)
        .def("statistics", &ofdm_sync::statistics, "A sync_statistics.");

    block_class<turbo_decoder, gr::sync_block>(
        module, "turbo_decoder",
        "Decodes frames of the eigen scheme into PDUs. Unless beams is 'none', it forms "
        "its own "
        "beams.")
        .def(py::init(&turbo_decoder::make), "waveform"_a, "num_inputs"_a,
             "beams"_a = "none", "num_modes"_a = 0, "subbands"_a = 0,
             "max_iterations"_a = 40, "demodulator"_a = "joint", "threads"_a = 0,
             "live"_a = false)
        .def("threads", &turbo_decoder::threads, "How many frames it decodes at once.")
        .def("statistics", &turbo_decoder::statistics, "A decoder_statistics.");

    transmitter_class<eigen_tx>(module, "eigen_tx",
                                "Sends the PDUs on port 'packets' as tagged bursts.")
        .def(py::init(&eigen_tx::make), "waveform"_a, "length_tag"_a = "",
             "continuous"_a = false);

    receiver_class<eigen_rx>(
        module, "eigen_rx",
        "Samples of N antennas to PDUs on port 'packets'. 0 modes or subbands lets it "
        "choose.")
        .def(py::init(&eigen_rx::make), "waveform"_a, "num_antennas"_a, "num_modes"_a = 0,
             "subbands"_a = 0, "max_iterations"_a = 40, "demodulator"_a = "joint",
             "false_alarm_rate"_a = 1e-10, "max_carrier_offset"_a = 10,
             "beams"_a = "adaptive", "threads"_a = 0, "live"_a = false,
             "front_end"_a = true);
}

} // namespace

void bind_link(py::module& module)
{
    bind_statistics(module);
    bind_eigen_blocks(module);
}

} // namespace gr::noncoherent
