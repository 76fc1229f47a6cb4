// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/api.h>

namespace gr::noncoherent {

void bind_simulation(py::module& module);
void bind_multiuser(py::module& module);
void bind_tdd(py::module& module);
void bind_grassmann(py::module& module);
void bind_front_end(py::module& module);
void bind_arrays(py::module& module);
void bind_cell(py::module& module);
void bind_air(py::module& module);

} // namespace gr::noncoherent

PYBIND11_MODULE(noncoherent_python, module)
{
    using namespace gr::noncoherent;

    py::module::import("gnuradio.gr"); // registers the base classes
    module.attr("__version__") = version();
    module.attr("max_antennas") = max_antennas;
    module.def("simd_target", &simd_target,
               "The instruction set that the kernels run on here.");
    bind_recording(module);
    bind_waveform(module);
    bind_analysis(module);
    bind_spatial(module);
    bind_front_end(module);
    bind_link(module);
    bind_channel(module);
    bind_air(module);
    bind_simulation(module);
    bind_multiuser(module);
    bind_tdd(module);
    bind_grassmann(module);
    bind_arrays(module);
    bind_cell(module);
}
