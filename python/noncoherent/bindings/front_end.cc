// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "bindings.h"

#include <gnuradio/noncoherent/front_end.h>
#include <gnuradio/noncoherent/front_end_survey.h>
#include <gnuradio/noncoherent/interference_canceller.h>

namespace gr::noncoherent {

void bind_front_end(py::module& module)
{
    using report = interferer_report;
    py::class_<report>(module, "interferer_report",
                       "An interferer that the front end found.")
        .def_readonly("kind", &report::kind, "'wideband', 'narrowband' or 'chirp'.")
        .def_readonly("power_db", &report::power_db,
                      "Per antenna while it is on, relative to full scale.")
        .def_readonly("level_db", &report::level_db,
                      "The same, over the signal and the noise that are left without it.")
        .def_readonly("centre", &report::centre, "In subcarriers.")
        .def_readonly("bandwidth", &report::bandwidth, "In subcarriers.")
        .def_readonly("duty", &report::duty, "The share of the time that it is on.");

    py::class_<antenna_step>(module, "antenna_step",
                             "How one antenna is out of step with antenna 0.")
        .def_readonly("lag", &antenna_step::lag, "Samples later.")
        .def_readonly("carrier_offset", &antenna_step::carrier_offset,
                      "Subcarriers higher.");

    py::class_<front_end_findings>(module, "front_end_findings",
                                   "What the front end has found.")
        .def_readonly("interferers", &front_end_findings::interferers, "Strongest first.")
        .def_readonly("antennas", &front_end_findings::antennas,
                      "An antenna_step for each.");

    py::class_<front_end_survey>(module, "front_end_survey",
                                 "What the front end finds in a recording.")
        .def_readonly("found", &front_end_survey::found)
        .def_readonly("frames", &front_end_survey::frames,
                      "With none, a strong signal is listed among the interferers.");
    module.def("survey_front_end", &survey_front_end, "reader"_a, "waveform"_a,
               py::call_guard<py::gil_scoped_release>(),
               "Runs the front end on the next half million samples of a recording, and "
               "returns a front_end_survey.");

    block_class<interference_canceller, gr::block>(
        module, "interference_canceller",
        "Removes whatever stands more than threshold_db over the noise, and gives the "
        "strongest of what remains. It needs no pilots. Output k belongs to input k.")
        .def(py::init(&interference_canceller::make), "num_antennas"_a,
             "num_outputs"_a = 1, "threshold_db"_a = 25.0)
        .def("latency", &interference_canceller::latency,
             "The most samples by which the input runs ahead of the output.");

    module.def(
        "cancel_interference",
        [](const py::object& samples, int num_outputs, double threshold_db) {
            const array_argument heard = samples_argument(samples);
            return to_numpy(unlocked([&, view = heard.view()] {
                return cancel_interference(view, num_outputs, threshold_db);
            }));
        },
        "samples"_a, "num_outputs"_a = 1, "threshold_db"_a = 25.0,
        "What interference_canceller makes of samples [antenna, sample]: [output, "
        "sample], "
        "as long as they and not delayed.");
}

} // namespace gr::noncoherent
