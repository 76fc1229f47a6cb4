// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/analysis.h>
#include <gnuradio/noncoherent/diagnosis.h>

namespace gr::noncoherent {

void bind_analysis(py::module& module)
{
    using without_gil = py::call_guard<py::gil_scoped_release>;

    py::class_<antenna_fault>(module, "antenna_fault",
                              "Something wrong with one antenna.")
        .def_readonly("antenna", &antenna_fault::antenna)
        .def_readonly("fault", &antenna_fault::fault,
                      "Such as 'dead', 'clipped' or 'late'.")
        .def_readonly("description", &antenna_fault::description,
                      "A sentence for people.");

    using survey = recording_survey;
    py::class_<survey>(module, "recording_survey", "Statistics of a whole recording.")
        .def_readonly("antennas", &survey::antennas)
        .def_readonly("samples", &survey::samples, "Per antenna.")
        .def_readonly("bad_samples", &survey::bad_samples, "NaN or infinite ones.")
        .def_readonly("power_db", &survey::power_db,
                      "Per antenna, relative to full scale.")
        .def_readonly("burst_power", &survey::burst_power,
                      "Mean power with silences left out.")
        .def_readonly("eigenvalue_shares", &survey::eigenvalue_shares,
                      "Of the spatial covariance, largest first.")
        .def_readonly("spectrum_db", &survey::spectrum_db,
                      "[antenna][bin], from minus half the sample rate up.")
        .def_readonly("faults", &survey::faults);
    module.def("survey_recording", &survey_recording, "reader"_a, without_gil(),
               "Reads a recording to its end, and returns a recording_survey.");

    py::class_<link_diagnosis>(module, "link_diagnosis",
                               "Why a recording gives no frames.")
        .def_readonly("cause", &link_diagnosis::cause,
                      "Such as 'no_signal' or 'swapped_iq'.")
        .def_readonly("advice", &link_diagnosis::advice);
    module.def(
        "diagnose_recording", &diagnose_recording, "reader"_a, "waveform"_a,
        "swap_iq"_a = false, "max_carrier_offset"_a = 25, without_gil(),
        "Tries a link's format, and likely mistakes, where the recording has a signal. "
        "`waveform` may also be a multiuser_format, a tdd_format, or a pair of a "
        "waveform and a superposition.");

    module.def("beam_pattern", &beam_pattern, "weights"_a, "num_antennas"_a, "angles"_a,
               "spacing"_a = 0.5,
               "The correlators' mean gain in dB at each angle in degrees. It means "
               "angle only on a calibrated uniform linear array.");
}

} // namespace gr::noncoherent
