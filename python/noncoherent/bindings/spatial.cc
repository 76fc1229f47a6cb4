// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/covariance_estimator.h>
#include <gnuradio/noncoherent/differential_demod.h>
#include <gnuradio/noncoherent/dmmse_suppressor.h>
#include <gnuradio/noncoherent/eigen_projector.h>

namespace gr::noncoherent {

void bind_spatial(py::module& module)
{
    block_class<covariance_estimator, gr::sync_decimator>(
        module, "covariance_estimator",
        "For each window of items, the subbands x N x N means of y_i conj(y_j).")
        .def(py::init(&covariance_estimator::make), "num_antennas"_a, "vlen"_a,
             "window"_a, "subbands"_a = 1, "forgetting"_a = 0.0)
        .def("set_forgetting", &covariance_estimator::set_forgetting, "forgetting"_a,
             "The weight of the last output in the next, from 0 to 1.")
        .def("forgetting", &covariance_estimator::forgetting)
        .def("reset", &covariance_estimator::reset, "Drops the running average.");

    block_class<eigen_projector, gr::block>(module, "eigen_projector",
                                            "Projects ports 0 to N - 1 on the strongest "
                                            "eigenvectors of the covariance on port N.")
        .def(py::init(&eigen_projector::make), "num_antennas"_a, "num_modes"_a, "vlen"_a,
             "window"_a, "subbands"_a = 1);

    block_class<dmmse_suppressor, gr::sync_block>(
        module, "dmmse_suppressor",
        "Suppresses interference with correlators trained on window x vlen pilots, 0 "
        "where there are none.")
        .def(py::init(&dmmse_suppressor::make), "num_inputs"_a, "num_outputs"_a, "vlen"_a,
             "window"_a, "pilots"_a, "tile_symbols"_a, "tile_carriers"_a,
             "subbands"_a = 1);

    block_class<differential_demod, gr::sync_block>(
        module, "differential_demod",
        "Port 0: the mean over inputs of conj(y[n - 1]) y[n]. Optional port 1: Gray "
        "LLRs.")
        .def(py::init(&differential_demod::make), "num_inputs"_a, "vlen"_a,
             "order"_a = 4);
}

} // namespace gr::noncoherent
