// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "bindings.h"

#include <gnuradio/noncoherent/front_end.h>
#include <gnuradio/noncoherent/front_end_survey.h>
#include <gnuradio/noncoherent/interference_canceller.h>

#include <algorithm>
#include <vector>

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

    using status = canceller_status;
    py::class_<status>(module, "canceller_status",
                       "What interference_canceller has done to 4096 samples. Powers are "
                       "on each antenna, in dBFS.")
        .def_readonly("sample", &status::sample, "The first of them.")
        .def_readonly("input_db", &status::input_db)
        .def_readonly("output_db", &status::output_db, "Of the first output.")
        .def_readonly("noise_db", &status::noise_db)
        .def_readonly("limit_db", &status::limit_db,
                      "A stronger source is an interferer.")
        .def_readonly("signal_known", &status::signal_known,
                      "Whether that limit comes from a clean stretch.")
        .def_readonly("removed", &status::removed, "How many sources it removes.")
        .def_readonly("moving", &status::moving,
                      "Whether they move too fast for a fixed filter.")
        .def_readonly(
            "nothing_left", &status::nothing_left,
            "Whether it removes a source by the threshold, and can see no other.");

    block_class<interference_canceller, gr::block>(
        module, "interference_canceller",
        "Removes whatever stands more than threshold_db over the noise, and gives the "
        "strongest of what remains. It needs no pilots. Output k belongs to input k.")
        .def(py::init(&interference_canceller::make), "num_antennas"_a,
             "num_outputs"_a = 1, "threshold_db"_a = 25.0, "clean_samples"_a = 0)
        .def("set_threshold_db", &interference_canceller::set_threshold_db,
             "threshold_db"_a,
             "Goes by this threshold from now on, and forgets a learnt signal.")
        .def("learn_signal", &interference_canceller::learn_signal, "samples"_a,
             "Says that the next samples hold the signal and no interferer. From then "
             "on, whatever is 6 dB stronger is an interferer.")
        .def("status", &interference_canceller::status, "The latest canceller_status.")
        .def("latency", &interference_canceller::latency,
             "The most samples by which the input runs ahead of the output.");

    module.def(
        "cancel_interference",
        [](const py::object& samples, int num_outputs, double threshold_db,
           int64_t clean_samples) {
            const array_argument heard = samples_argument(samples);
            std::vector<status> history;
            auto outputs = to_numpy(unlocked([&, view = heard.view()] {
                return cancel_interference(view, num_outputs, threshold_db, clean_samples,
                                           &history);
            }));
            const auto doubtful = std::ranges::find_if(history, &status::nothing_left);
            if (doubtful != history.end() &&
                PyErr_WarnEx(PyExc_RuntimeWarning, doubtful->warning().c_str(), 1) != 0)
                throw py::error_already_set();
            return outputs;
        },
        "samples"_a, "num_outputs"_a = 1, "threshold_db"_a = 25.0, "clean_samples"_a = 0,
        "What interference_canceller makes of samples [antenna, sample]: [output, "
        "sample], as long as they and not delayed. "
        "It gives a RuntimeWarning if it may have removed the signal itself.");
}

} // namespace gr::noncoherent
