// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_blocks.h"

#include <gnuradio/noncoherent/grassmann_design.h>
#include <gnuradio/noncoherent/grassmann_detector.h>
#include <gnuradio/noncoherent/grassmann_encoder.h>
#include <gnuradio/noncoherent/grassmann_rx.h>
#include <gnuradio/noncoherent/grassmann_simulation.h>
#include <gnuradio/noncoherent/grassmann_tx.h>
#include <pybind11/functional.h>

#include <complex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

using codeword_array =
    py::array_t<std::complex<double>, py::array::c_style | py::array::forcecast>;

grassmann_codebook codebook_of_array(const codeword_array& points)
{
    if (points.ndim() != 3)
        throw py::value_error("a codebook has the shape [points, T, M]");
    return {static_cast<int>(points.shape(1)),
            static_cast<int>(points.shape(2)),
            {points.data(), points.data() + points.size()}};
}

superposition superposition_of(const std::vector<double>& shares,
                               const std::vector<py::object>& codebooks)
{
    if (codebooks.empty())
        return superposition::load(shares);
    std::vector<grassmann_codebook> books;
    books.reserve(codebooks.size());
    for (const auto& book : codebooks)
        books.push_back(py::isinstance<grassmann_codebook>(book)
                            ? book.cast<grassmann_codebook>()
                            : grassmann_codebook::load(encoded_path(book)));
    return {shares, books};
}

void bind_codebooks(py::module& module)
{
    using book = grassmann_codebook;
    py::class_<book>(module, "grassmann_codebook",
                     "Unitary T x M codewords. A point's index is its bit label.")
        .def(py::init(&codebook_of_array), "points"_a, "From an array [points, T, M].")
        .def_static(
            "load",
            [](const py::object& source) { return book::load(encoded_path(source)); },
            "name_or_path"_a,
            "A built-in codebook, or a JSON, .npy, .mat or Game of Sloanes file.")
        .def_static("builtin_names", &book::builtin_names)
        .def_static("from_json", &book::from_json, "text"_a)
        .def("to_json", &book::to_json, "origin"_a = "")
        .def_property_readonly("length", &book::length, "T")
        .def_property_readonly("antennas", &book::antennas, "M")
        .def_property_readonly("points", &book::points, "How many there are.")
        .def_property_readonly("min_distance", &book::min_distance, "Chordal.")
        .def_property_readonly("distance_bound", &book::distance_bound,
                               "The simplex or the orthoplex bound.")
        .def(
            "array",
            [](const book& self) {
                return codeword_array({self.points(), self.length(), self.antennas()},
                                      self.entries().data());
            },
            "The codewords, [points, T, M].")
        .def("__repr__", [](const book& self) {
            return py::str("<grassmann_codebook {}x{}x{}>")
                .format(self.length(), self.antennas(), self.points());
        });

    py::class_<superposition>(
        module, "superposition",
        "Each user's power share and codebook; the same at both ends.")
        .def(py::init(&superposition_of), "shares"_a = std::vector{0.9, 0.1},
             "codebooks"_a = py::list(),
             "codebooks: objects, names or paths; one for all users, or one each. By "
             "default, built-in ones of 16 points with T = 4 and M = 2.")
        .def_static("from_json", &superposition::from_json, "text"_a)
        .def("to_json", &superposition::to_json)
        .def_property_readonly("users", &superposition::users, "How many there are.")
        .def_property_readonly("length", &superposition::length, "T")
        .def_property_readonly("antennas", &superposition::antennas, "M")
        .def_property_readonly("shares", &superposition::shares, "They sum to 1.")
        .def_property_readonly("codebooks", &superposition::codebooks)
        .def_property_readonly("hypotheses", &superposition::hypotheses,
                               "The product of the codebooks' sizes.")
        .def_property_readonly("mean_power", &superposition::mean_power,
                               "1 if the codebooks have zero mean.")
        .def("payload_bytes", &superposition::payload_bytes, "waveform"_a, "user"_a,
             "The longest PDU of this user that one frame carries.")
        .def("__repr__", [](const superposition& self) {
            return py::str("<superposition {}>").format(self.shares());
        });
}

void bind_grassmann_format(py::module& module)
{
    using format = grassmann_format;
    py::class_<format>(module, "grassmann_format",
                       "What both ends of a grassmann link must agree on.")
        .def(py::init<waveform, superposition>(), "waveform"_a,
             "superposition"_a = superposition::load({0.9, 0.1}))
        .def(py::init<const std::pair<waveform, superposition>&>(), "pair"_a,
             "From (waveform, superposition).")
        .def_property_readonly("waveform", &format::frame)
        .def_property_readonly("superposition", &format::layers)
        .def_property_readonly("num_users", &format::num_users)
        .def_property_readonly("net_rate", &format::net_rate,
                               "Payload bits per sample of all users together.")
        .def("payload_bytes", &format::payload_bytes, "user"_a = 0,
             "The longest PDU of this user that one frame carries.");
    py::implicitly_convertible<py::tuple, format>();
    py::implicitly_convertible<py::list, format>();
}

void bind_grassmann_experiments(py::module& module)
{
    using without_gil = py::call_guard<py::gil_scoped_release>;
    module.def("pack_subspaces", &pack_subspaces, "length"_a, "antennas"_a, "points"_a,
               "starts"_a = 8, "seed"_a = 0, "progress"_a = py::none(), without_gil(),
               "Designs a codebook for the greatest least distance. progress is called "
               "with the share of the work done.");
    module.def("optimise_bases", &optimise_bases, "superposition"_a, "snr_db"_a = 10.0,
               "num_antennas"_a = 2, "steps"_a = 300, "seed"_a = 0,
               "progress"_a = py::none(), without_gil(),
               "Turns each codeword within its subspace, so that the sums are easiest to "
               "tell apart.");
    module.def("optimise_labels", &optimise_labels, "superposition"_a, "snr_db"_a = 10.0,
               "num_antennas"_a = 2, "seed"_a = 0, without_gil(),
               "Gives easily confused points labels one bit apart.");
    module.def(
        "simulate_grassmann",
        [](const trial_range& trials, const superposition& users, double snr_db,
           int antennas, const std::string& method, int list_size, bool estimate_snr,
           int blocks) {
            return simulate_grassmann(
                trials, users, snr_db, antennas,
                {method, list_size, estimate_snr ? std::nullopt : std::optional(snr_db)},
                blocks);
        },
        "trials"_a, "superposition"_a, "snr_db"_a, "num_antennas"_a = 2,
        "method"_a = "list", "list_size"_a = 4, "estimate_snr"_a = false,
        "blocks"_a = 2000, without_gil(),
        "Block errors over Rayleigh block fading: 'bler0', 'bler1', ... for each trial.");
    module.def("simulate_grassmann_frames", &simulate_grassmann_frames, "trials"_a,
               "waveform"_a, "superposition"_a, "snr_db"_a, "num_antennas"_a = 2,
               "max_iterations"_a = 40, without_gil(),
               "Coded frames over Rayleigh block fading: 'fer0', 'fer1', ... for each.");
}

void bind_grassmann_blocks(py::module& module)
{
    block_class<grassmann_encoder, gr::sync_block>(
        module, "grassmann_encoder",
        "A port of indices for each user, to a port of T values for each antenna.")
        .def(py::init(&grassmann_encoder::make), "superposition"_a);

    block_class<grassmann_detector, gr::sync_block>(
        module, "grassmann_detector",
        "A port of T values for each antenna, to a port of indices for each user. method "
        "is 'glrt', 'ml', 'successive' or 'list'. With snr_db None, the SNR and the "
        "noise power are estimated for each window.")
        .def(py::init([](const superposition& users, int antennas,
                         const std::string& method, int list_size,
                         std::optional<double> snr_db, double noise_power, int window) {
                 return grassmann_detector::make(
                     users, antennas, {method, list_size, snr_db, noise_power}, window);
             }),
             "superposition"_a, "num_antennas"_a, "method"_a = "list", "list_size"_a = 4,
             "snr_db"_a = py::none(), "noise_power"_a = 1.0, "window"_a = 4096)
        .def("snr_db", &grassmann_detector::snr_db, "As given, or the latest estimate.");

    transmitter_class<grassmann_tx>(
        module, "grassmann_tx",
        "Sends the PDUs on 'packets0', 'packets1', ... at once, from M antennas.")
        .def(py::init(
                 py::overload_cast<const grassmann_format&, bool, const std::vector<int>&,
                                   const std::string&, bool>(&grassmann_tx::make)),
             "format"_a, "start_together"_a = false, "only_users"_a = all_users,
             "length_tag"_a = "", "continuous"_a = false)
        .def(py::init(py::overload_cast<const waveform&, const superposition&, bool, int,
                                        const std::string&, bool>(&grassmann_tx::make)),
             "waveform"_a, "superposition"_a, "start_together"_a = false, "senders"_a = 0,
             "length_tag"_a = "", "continuous"_a = false);

    receiver_class<grassmann_rx>(
        module, "grassmann_rx",
        "Samples of N antennas to the wanted users' PDUs (by default all), on 'packets' "
        "and on 'packets0', 'packets1', ...")
        .def(py::init(
                 py::overload_cast<const grassmann_format&, int, const std::vector<int>&,
                                   int, double, int, bool, int, bool>(
                     &grassmann_rx::make)),
             "format"_a, "num_antennas"_a, "only_users"_a = all_users,
             "max_iterations"_a = 40, "false_alarm_rate"_a = 1e-10,
             "max_carrier_offset"_a = 10, "live"_a = false, "threads"_a = 0,
             "front_end"_a = true)
        .def(py::init(py::overload_cast<const waveform&, const superposition&, int,
                                        const std::vector<int>&, int, double, int, bool,
                                        int, bool>(&grassmann_rx::make)),
             "waveform"_a, "superposition"_a, "num_antennas"_a, "wanted"_a = all_users,
             "max_iterations"_a = 40, "false_alarm_rate"_a = 1e-10,
             "max_carrier_offset"_a = 10, "live"_a = false, "threads"_a = 0,
             "front_end"_a = true);
}

} // namespace

void bind_grassmann(py::module& module)
{
    bind_codebooks(module);
    bind_grassmann_format(module);
    bind_grassmann_experiments(module);
    bind_grassmann_blocks(module);
}

} // namespace gr::noncoherent
