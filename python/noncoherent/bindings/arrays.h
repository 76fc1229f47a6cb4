// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/noncoherent/sample_array.h>

#include <algorithm>
#include <complex>
#include <string>
#include <vector>

/// NumPy arrays in and out of the array functions.
namespace gr::noncoherent {

/// An argument as complex64 in C order. Any other type, order or stride is copied.
class array_argument
{
public:
    /// Raises ValueError, with the argument's name and its `axes`, unless it has from
    /// `fewest` to `most` dimensions.
    array_argument(const py::object& values,
                   const std::string& name,
                   const std::string& axes,
                   py::ssize_t fewest,
                   py::ssize_t most)
    {
        const py::module numpy = py::module::import("numpy");
        const py::array given = numpy.attr("asarray")(values);
        if (std::string("cfiu").find(given.dtype().kind()) == std::string::npos)
            throw py::type_error(name + " must be an array of numbers, " + axes);
        d_array = numpy.attr("require")(given, "complex64", "CA");
        d_name = name + " must be " + axes;
        if (dimensions() < fewest || dimensions() > most)
            refuse();
    }

    py::ssize_t dimensions() const { return d_array.ndim(); }
    py::ssize_t shape(py::ssize_t axis) const { return d_array.shape(axis); }

    void split_into_rows(py::ssize_t rows)
    {
        d_array = d_array.attr("reshape")(rows, -1);
    }

    [[noreturn]] void refuse(const std::string& hint = "") const
    {
        throw py::value_error(d_name + ", not of shape " +
                              py::str(d_array.attr("shape")).cast<std::string>() + hint);
    }

    /// A row for each index of the first axis, or one row if there is no other axis. It
    /// is valid while this argument lives.
    sample_view view() const
    {
        const py::ssize_t rows = dimensions() > 1 ? shape(0) : 1;
        sample_view result;
        result.length = rows > 0 ? d_array.size() / rows : 0;
        for (py::ssize_t row = 0; row < rows; ++row)
            result.rows.push_back(
                static_cast<const std::complex<float>*>(d_array.data()) +
                row * result.length);
        return result;
    }

private:
    py::array d_array;
    std::string d_name;
};

/// [channel, sample], or [sample] for one channel.
inline array_argument samples_argument(const py::object& samples)
{
    array_argument argument(samples, "samples", "[channel, sample]", 1, 2);
    if (argument.dimensions() == 2 && argument.shape(0) > max_antennas)
        argument.refuse("; there are at most " + std::to_string(max_antennas) +
                        " channels, so it may need transposing");
    return argument;
}

/// [row, column], as complex64.
inline py::array to_numpy(const sample_array& rows)
{
    const size_t length = rows.empty() ? 0 : rows[0].size();
    py::array_t<std::complex<float>> array({rows.size(), length});
    for (size_t row = 0; row < rows.size(); ++row)
        std::copy_n(rows[row].data(), length, array.mutable_data() + row * length);
    return array;
}

/// What `compute()` returns, while other Python threads run.
template <typename Compute>
auto unlocked(const Compute& compute)
{
    const py::gil_scoped_release release;
    return compute();
}

} // namespace gr::noncoherent
