// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/file_receiver.h>
#include <gnuradio/noncoherent/file_sender.h>
#include <gnuradio/noncoherent/pcap_sink.h>
#include <gnuradio/noncoherent/stream_receiver.h>
#include <gnuradio/noncoherent/stream_sender.h>

#include <cstdint>

namespace gr::noncoherent {

void bind_files(py::module& module)
{
    py::class_<file_progress>(module, "file_progress", "How much of a file has arrived.")
        .def_readonly("started", &file_progress::started, "Whether any of it has.")
        .def_readonly("complete", &file_progress::complete,
                      "Whole, and with its CRC right.")
        .def_readonly("size", &file_progress::size)
        .def_readonly("received", &file_progress::received)
        .def_readonly("missing", &file_progress::missing,
                      "Byte ranges (begin, end), end excluded.")
        .def_readonly("other_packets", &file_progress::other_packets,
                      "Of another file, or of none.")
        .def_readonly("plain_packets", &file_progress::plain_packets,
                      "Those among other_packets that are of no file.")
        .def_readonly("checksum", &file_progress::checksum, "Its CRC-32.")
        .def_property_readonly(
            "path", [](const file_progress& self) { return decoded_text(self.path); },
            "Where it is once complete, or '' if it is not saved.")
        .def_property_readonly(
            "error", [](const file_progress& self) { return decoded_text(self.error); },
            "Why the file could not be written, or ''.");

    block_class<file_sender, gr::block>(
        module, "file_sender",
        "Sends a file as PDUs. Connect the transmitter's 'sent' to port 'next'.")
        .def(py::init(
                 [](const py::object& path, int packet_bytes, int repeat, double repair) {
                     return file_sender::make(encoded_path(path), packet_bytes, repeat,
                                              repair);
                 }),
             "path"_a, "packet_bytes"_a, "repeat"_a = 1, "repair"_a = 0.0)
        .def("packets", &file_sender::packets, "Packets in one pass over the file.")
        .def(
            "error", [](const file_sender& self) { return decoded_text(self.error()); },
            "Why sending ended early, or ''.");

    block_class<file_receiver, gr::block>(
        module, "file_receiver",
        "Collects a file_sender's file in path.part, and renames it once it is whole.")
        .def(py::init([](const py::object& path, std::uint64_t max_bytes,
                         bool every_file) {
                 return file_receiver::make(encoded_path(path), max_bytes, every_file);
             }),
             "path"_a, "max_bytes"_a = std::uint64_t{1} << 32, "every_file"_a = false,
             "With every_file, path is a folder that gets them all.")
        .def("progress", &file_receiver::progress,
             "The first saved file's file_progress.")
        .def("files", &file_receiver::files, "A file_progress for each file heard.");

    block_class<stream_sender, gr::sync_block>(module, "stream_sender",
                                               "Sends a stream of bytes as PDUs. Connect "
                                               "the transmitter's 'sent' to port 'next'.")
        .def(py::init(&stream_sender::make), "packet_bytes"_a, "max_wait"_a = 0.02);

    block_class<stream_receiver, gr::sync_block>(
        module, "stream_receiver",
        "A stream_sender's PDUs to its bytes, with the tag 'lost' where some are "
        "missing.")
        .def(py::init(&stream_receiver::make))
        .def("bytes_received", &stream_receiver::bytes_received)
        .def("bytes_lost", &stream_receiver::bytes_lost, "The sum of the tags.");

    block_class<pcap_sink, gr::block>(
        module, "pcap_sink", "Writes PDUs as a pcap file, for Wireshark or tcpdump.")
        .def(py::init([](const py::object& path, int link_type) {
                 return pcap_sink::make(encoded_path(path), link_type);
             }),
             "path"_a, "link_type"_a = 147)
        .def("packets", &pcap_sink::packets, "Packets written so far.")
        .def(
            "error", [](const pcap_sink& self) { return decoded_text(self.error()); },
            "Why writing failed, or ''.");
}

} // namespace gr::noncoherent
