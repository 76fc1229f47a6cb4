// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <string>

namespace gr::noncoherent {

namespace py = pybind11;
using namespace pybind11::literals;

/// The Python class of a block; `Base` is the GNU Radio class that it derives from.
template <typename Block, typename Base>
using block_class = py::class_<Block, Base, std::shared_ptr<Block>>;

/// File names need not be UTF-8, so they cross in the file system's encoding.
inline std::string encoded_path(const py::handle& path)
{
    return py::module::import("os").attr("fsencode")(path).cast<std::string>();
}

inline py::object decoded_text(const std::string& text)
{
    return py::module::import("os").attr("fsdecode")(py::bytes(text));
}

void bind_recording(py::module& module);
void bind_waveform(py::module& module);
void bind_analysis(py::module& module);
void bind_spatial(py::module& module);
void bind_link(py::module& module);
void bind_channel(py::module& module);

} // namespace gr::noncoherent
