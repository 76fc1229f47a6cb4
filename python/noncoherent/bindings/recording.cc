// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/recording_source.h>
#include <gnuradio/noncoherent/sigmf_sink.h>
#include <gnuradio/noncoherent/signal_tuner.h>

#include <algorithm>
#include <cstdint>
#include <exception>
#include <optional>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

using antenna_samples =
    py::array_t<gr_complex, py::array::c_style | py::array::forcecast>;
using time_pair = std::pair<std::uint64_t, double>;

py::list decoded_texts(const std::vector<std::string>& texts)
{
    py::list list;
    for (const auto& text : texts)
        list.append(decoded_text(text));
    return list;
}

/// One path, or any number of them.
std::vector<std::string> encoded_paths(const py::object& paths)
{
    if (py::isinstance<py::str>(paths) || py::isinstance<py::bytes>(paths) ||
        py::hasattr(paths, "__fspath__"))
        return {encoded_path(paths)};
    std::vector<std::string> encoded;
    for (const auto& path : paths)
        encoded.push_back(encoded_path(path));
    return encoded;
}

void translate_file_errors(std::exception_ptr failure)
{
    try {
        std::rethrow_exception(std::move(failure));
    } catch (const std::system_error& error) {
        const auto arguments =
            py::make_tuple(error.code().value(), decoded_text(error.what()));
        PyErr_SetObject(PyExc_OSError, arguments.ptr());
    } catch (const std::invalid_argument& error) {
        PyErr_SetObject(PyExc_ValueError, decoded_text(error.what()).ptr());
    }
}

/// Reads in short waits, so that Ctrl-C works on an idle pipe.
py::object read_array(recording_reader& reader, std::optional<std::size_t> wanted)
{
    const auto& info = reader.info();
    if (!wanted && !info.samples)
        throw std::invalid_argument("count is needed to read from a pipe");
    std::size_t count = wanted.value_or(SIZE_MAX);
    if (info.samples)
        count = std::min<std::uint64_t>(count, *info.samples - reader.position());

    const std::size_t antennas = info.num_antennas;
    antenna_samples array({antennas, count});
    std::vector<gr_complex*> rows(antennas);
    std::size_t done = 0;
    while (done < count && !reader.at_end()) {
        for (std::size_t a = 0; a < antennas; a++)
            rows[a] = array.mutable_data() + a * count + done;
        {
            const py::gil_scoped_release unlocked;
            done += reader.read_some(rows.data(), count - done, 0.1);
        }
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
    }
    if (done == count)
        return array;
    const py::slice filled(0, static_cast<py::ssize_t>(done), 1);
    return array[py::make_tuple(py::ellipsis(), filled)].attr("copy")();
}

void write_array(recording_writer& writer, const antenna_samples& samples)
{
    const py::ssize_t antennas = writer.num_antennas();
    if (!(samples.ndim() == 2 && samples.shape(0) == antennas) &&
        !(samples.ndim() == 1 && antennas == 1))
        throw std::invalid_argument("samples must have the shape (" +
                                    std::to_string(antennas) + ", count)");
    const auto count = samples.size() / antennas;
    std::vector<const gr_complex*> rows(antennas);
    for (py::ssize_t a = 0; a < antennas; a++)
        rows[a] = samples.data() + a * count;
    writer.write(rows.data(), count);
}

void bind_recording_info(py::module& module)
{
    using capture = recording_capture;
    py::class_<capture>(module, "recording_capture", "Samples without a gap or a retune.")
        .def_readonly("start", &capture::start, "Position of its first sample.")
        .def_readonly("gap", &capture::gap, "Samples lost just before it.")
        .def_property_readonly(
            "time",
            [](const capture& self) {
                return time_pair(self.time.seconds, self.time.fraction);
            },
            "(seconds, fraction) of its first sample.")
        .def_readonly("frequency", &capture::frequency, "Hz, or None.");

    using info = recording_info;
    py::class_<info>(module, "recording_info", "What is known about a recording.")
        .def_readonly("form", &info::form, "Such as 'sigmf', 'raw' or 'npy'.")
        .def_readonly("datatype", &info::datatype,
                      "How samples are stored, such as 'ci16_le'.")
        .def_readonly("num_antennas", &info::num_antennas)
        .def_readonly("samples", &info::samples, "Per antenna; None for a pipe.")
        .def_readonly("sample_rate", &info::sample_rate, "Samples per second, or None.")
        .def_readonly("frequency", &info::frequency, "Hz at the start, or None.")
        .def_readonly("captures", &info::captures)
        .def_readonly("description", &info::description, "SigMF's, or ''.")
        .def_readonly("link", &info::link, "How it was sent, as JSON; or ''.")
        .def_property_readonly(
            "files", [](const info& self) { return decoded_texts(self.files); },
            "Every file that is read, metadata included.")
        .def_property_readonly(
            "warnings", [](const info& self) { return decoded_texts(self.warnings); },
            "What was odd but readable.");
}

void bind_recording_reader(py::module& module)
{
    using reader = recording_reader;
    py::class_<reader, reader::sptr>(module, "recording_reader",
                                     "Streams a recording of any form as complex64.")
        .def(py::init([](const py::object& paths, const std::string& format,
                         int num_antennas, double sample_rate, const std::string& layout,
                         const std::string& variable, std::uint64_t skip_bytes,
                         double signal_rate, double signal_offset,
                         double signal_bandwidth) {
                 return reader::open(encoded_paths(paths),
                                     {format, num_antennas, sample_rate, layout, variable,
                                      skip_bytes, signal_rate, signal_offset,
                                      signal_bandwidth});
             }),
             "paths"_a, "format"_a = "", "num_antennas"_a = 0, "sample_rate"_a = 0.0,
             "layout"_a = "", "variable"_a = "", "skip_bytes"_a = 0,
             "signal_rate"_a = 0.0, "signal_offset"_a = 0.0, "signal_bandwidth"_a = 0.8,
             "Opens one path, or several side by side; '-' is standard input. The other "
             "arguments say what a file cannot, and where in its band the signal is. "
             "Raises ValueError for bad input.")
        .def("info", &reader::info, py::return_value_policy::copy, "A recording_info.")
        .def("read", &read_array, "count"_a = py::none(),
             "The next samples, shaped (antennas, count); fewer at the end. None reads "
             "the "
             "rest of a file.")
        .def("at_end", &reader::at_end)
        .def("position", &reader::position, "The position of the next sample.")
        .def("seek", &reader::seek, "sample"_a, "Moves to a sample. A pipe cannot.");
}

/// The methods that both kinds of writer have.
template <typename Class>
void add_writer_methods(Class bound)
{
    using writer = typename Class::type;
    bound
        .def(py::init([](const py::object& path, int num_antennas, double sample_rate,
                         const std::string& description, const std::string& link,
                         bool live) {
                 return writer::create(
                     encoded_path(path), num_antennas,
                     writer_options{sample_rate, description, link, live});
             }),
             "path"_a, "num_antennas"_a, "sample_rate"_a = 0.0, "description"_a = "",
             "link"_a = "", "live"_a = false)
        .def_static(
            "files",
            [](const py::object& path) {
                return decoded_texts(writer::files(encoded_path(path)));
            },
            "path"_a, "The files that a path stands for.")
        .def("write", &write_array, "samples"_a,
             "Appends an array shaped (antennas, count).")
        .def(
            "new_capture",
            [](writer& self, std::optional<std::int64_t> gap,
               std::optional<double> frequency, std::optional<time_pair> time) {
                std::optional<timestamp> stamp;
                if (time)
                    stamp = timestamp{time->first, 0}.plus(time->second);
                self.new_capture(gap, frequency, stamp);
            },
            "gap"_a = 0, "frequency"_a = py::none(), "time"_a = py::none(),
            "Starts a capture at the next sample, after `gap` lost ones. `frequency` is "
            "in "
            "Hz, and `time` is (seconds, fraction).")
        .def("position", &writer::position, "Samples per antenna written so far.")
        .def("clipped", &writer::clipped, "Values so far that were beyond full scale.")
        .def("commit", &writer::commit, "Gives the files their names.")
        .def("discard", &writer::discard, "Removes what is not committed.")
        .def("__enter__", [](const py::object& self) { return self; })
        .def("__exit__", [](writer& self, const py::object& error, const py::args&) {
            error.is_none() ? self.commit() : self.discard();
        });
}

void bind_writers(py::module& module)
{
    add_writer_methods(py::class_<recording_writer, recording_writer::sptr>(
        module, "recording_writer",
        "Writes .cf32, .ci16, .npy, a pipe, or else SigMF. The files get their names at "
        "commit(), or when a `with` block ends without an error."));
    add_writer_methods(py::class_<sigmf_writer, recording_writer, sigmf_writer::sptr>(
        module, "sigmf_writer",
        "A recording_writer of cf32_le SigMF, whatever the name."));
}

void bind_signal_tuner(py::module& module)
{
    block_class<signal_tuner, gr::block>(
        module, "signal_tuner",
        "Takes a signal out of a capture that is wider than it, or tuned beside it.")
        .def(py::init(&signal_tuner::make), "num_antennas"_a, "sample_rate"_a,
             "signal_rate"_a, "signal_offset"_a = 0.0, "bandwidth"_a = 0.8);
}

void bind_recording_blocks(py::module& module)
{
    using source = recording_source;
    block_class<source, gr::sync_block>(module, "recording_source",
                                        "Replays a recording, one port per antenna, with "
                                        "rx_time, rx_rate and rx_freq tags.")
        .def(py::init(py::overload_cast<recording_reader::sptr, bool>(&source::make)),
             "reader"_a, "repeat"_a = false)
        .def(py::init([](const py::object& paths, const std::string& format,
                         int num_antennas, double sample_rate, bool repeat,
                         const std::string& layout, const std::string& variable,
                         std::uint64_t skip_bytes) {
                 return source::make(
                     encoded_paths(paths),
                     {format, num_antennas, sample_rate, layout, variable, skip_bytes},
                     repeat);
             }),
             "paths"_a, "format"_a = "", "num_antennas"_a = 0, "sample_rate"_a = 0.0,
             "repeat"_a = false, "layout"_a = "", "variable"_a = "", "skip_bytes"_a = 0)
        .def("info", &source::info, "A recording_info, with the warnings so far.")
        .def(
            "error", [](const source& self) { return decoded_text(self.error()); },
            "Why the stream ended early, or ''.")
        .def("set_repeat", &source::set_repeat, "repeat"_a);

    using sink = sigmf_sink;
    block_class<sink, gr::sync_block>(
        module, "sigmf_sink",
        "Records one port per antenna as SigMF, with a capture for each gap and retune.")
        .def(py::init(
                 py::overload_cast<recording_writer::sptr, double, bool>(&sink::make)),
             "writer"_a, "frequency"_a = 0.0, "commit_on_stop"_a = true)
        .def(py::init([](const py::object& path, int num_antennas, double sample_rate,
                         double frequency, const std::string& description,
                         bool commit_on_stop, bool live) {
                 return sink::make(encoded_path(path), num_antennas, sample_rate,
                                   frequency, description, commit_on_stop, live);
             }),
             "path"_a, "num_antennas"_a, "sample_rate"_a = 0.0, "frequency"_a = 0.0,
             "description"_a = "", "commit_on_stop"_a = true, "live"_a = false)
        .def("commit", &sink::commit,
             "Names the files. Raises OSError if a write failed.")
        .def("discard", &sink::discard, "Removes what is not committed.")
        .def("set_frequency", &sink::set_frequency, "frequency"_a,
             "Starts a capture; Hz.")
        .def("samples", &sink::samples, py::call_guard<py::gil_scoped_release>(),
             "Samples per antenna written so far.")
        .def(
            "error", [](const sink& self) { return decoded_text(self.error()); },
            "Why recording failed, or ''.");
}

} // namespace

void bind_files(py::module& module);

void bind_recording(py::module& module)
{
    py::register_local_exception_translator(translate_file_errors);
    bind_recording_info(module);
    bind_recording_reader(module);
    bind_writers(module);
    bind_recording_blocks(module);
    bind_signal_tuner(module);
    bind_files(module);
}

} // namespace gr::noncoherent
