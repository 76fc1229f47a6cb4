// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/api.h>

PYBIND11_MODULE(noncoherent_python, module)
{
    using namespace gr::noncoherent;

    py::module::import("gnuradio.gr"); // registers the base classes
    module.attr("__version__") = version();
    module.attr("max_antennas") = max_antennas;
    bind_recording(module);
}
