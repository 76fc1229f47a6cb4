// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/hier_block2.h>
#include <gnuradio/sync_block.h>

#include <cstdint>
#include <vector>

/// The methods that the transmitters of all schemes share, and likewise the receivers.
namespace gr::noncoherent {

template <typename Block>
auto transmitter_class(py::module& module, const char* name, const char* doc)
{
    return block_class<Block, gr::sync_block>(module, name, doc)
        .def(
            "set_rate",
            [](Block& self, int order, double code_rate) {
                self.set_rate(order, code_rate);
            },
            "order"_a, "code_rate"_a, "From the next frame on, in on-air format 2.")
        .def(
            "set_mode", [](Block& self, int mode) { self.set_mode(mode); }, "mode"_a,
            "set_rate() for a position in ladder().")
        .def(
            "set_queue_limit",
            [](Block& self, double seconds) { self.set_queue_limit(seconds); },
            "seconds"_a, "Drops each PDU that has waited this long; 0 for no limit.")
        .def(
            "set_grid_period",
            [](Block& self, std::uint64_t period) { self.set_grid_period(period); },
            "period"_a,
            "Starts a burst's frames anew every so many samples, such as each second of "
            "a "
            "PPS; 0 for never.")
        .def("frames_sent", [](const Block& self) { return self.frames_sent(); })
        .def(
            "packets_dropped", [](const Block& self) { return self.packets_dropped(); },
            "Those that waited too long, or found the queue full.");
}

template <typename Block>
auto receiver_class(py::module& module, const char* name, const char* doc)
{
    return block_class<Block, gr::hier_block2>(module, name, doc)
        .def("sync_counts", &Block::sync_counts, "A sync_statistics.")
        .def("decoder_counts", &Block::decoder_counts, "A decoder_statistics.")
        .def("user_counts", &Block::user_counts, "user"_a,
             "A decoder_statistics of the frames in which this user was heard.");
}

/// The default of `only_users`.
inline const std::vector<int> all_users;

} // namespace gr::noncoherent
