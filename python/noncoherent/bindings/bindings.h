// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>

namespace gr::noncoherent {

namespace py = pybind11;
using namespace pybind11::literals;

/// The Python class of a block; `Base` is the GNU Radio class that it derives from.
template <typename Block, typename Base>
using block_class = py::class_<Block, Base, std::shared_ptr<Block>>;

void bind_recording(py::module& module);

} // namespace gr::noncoherent
