// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/noncoherent/file_receiver.h>
#include <gnuradio/noncoherent/file_sender.h>
#include <gnuradio/noncoherent/pcap_sink.h>
#include <gnuradio/noncoherent/stream_receiver.h>
#include <gnuradio/noncoherent/stream_sender.h>

#include <cstdint>

namespace gr::noncoherent {

namespace {

void bind_whole_files(py::module& module)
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
        .def_readonly("refused_packets", &file_progress::refused_packets,
                      "Those among other_packets whose files came after the first 4,096.")
        .def_readonly("wrong_crc", &file_progress::wrong_crc,
                      "All has arrived once, and the whole file's CRC is wrong.")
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
            "Why sending failed, or ''.");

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
        .def("files", &file_receiver::files, "A file_progress for each file heard.")
        .def(
            "error", [](const file_receiver& self) { return decoded_text(self.error()); },
            "The first failure to write any file, or ''.");
}

} // namespace

void bind_files(py::module& module)
{
    bind_whole_files(module);

    block_class<stream_sender, gr::sync_block>(module, "stream_sender",
                                               "Sends a stream of bytes as PDUs. Connect "
                                               "the transmitter's 'sent' to port 'next'.")
        .def(py::init(&stream_sender::make), "packet_bytes"_a, "max_wait"_a = 0.02);

    constexpr std::uint64_t buffer_bytes = 64 << 20;
    block_class<stream_receiver, gr::sync_block>(
        module, "stream_receiver",
        "A stream_sender's PDUs to its bytes, with the tag 'lost' where some are "
        "missing.")
        .def(py::init(&stream_receiver::make), "live"_a = false,
             "buffer_bytes"_a = buffer_bytes,
             "A full buffer holds the sender back; if live, it drops bytes.")
        .def("bytes_received", &stream_receiver::bytes_received)
        .def("bytes_lost", &stream_receiver::bytes_lost, "The sum of the tags.")
        .def("bytes_dropped", &stream_receiver::bytes_dropped,
             "Those among the lost that found the buffer full.")
        .def("bytes_waiting", &stream_receiver::bytes_waiting, "Those in the buffer.")
        .def("packets_repeated", &stream_receiver::packets_repeated,
             "Packets that were ignored because the stream had passed their place.");

    block_class<pcap_sink, gr::block>(
        module, "pcap_sink", "Writes PDUs as a pcap file, for Wireshark or tcpdump.")
        .def(py::init([](const py::object& path, int link_type, bool commit_on_stop,
                         bool live, std::uint64_t buffer) {
                 return pcap_sink::make(encoded_path(path), link_type, commit_on_stop,
                                        live, buffer);
             }),
             "path"_a, "link_type"_a = 147, "commit_on_stop"_a = true, "live"_a = false,
             "buffer_bytes"_a = buffer_bytes,
             "A full buffer holds the sender back; if live, it drops packets.")
        .def("commit", &pcap_sink::commit,
             "Replaces an earlier file, if there are packets and no error.")
        .def(
            "path", [](const pcap_sink& self) { return decoded_text(self.path()); },
            "Where the packets are: the path that was given, or the name beside it.")
        .def("packets_dropped", &pcap_sink::packets_dropped,
             "Packets that found the buffer full.")
        .def("packets", &pcap_sink::packets, "Packets written so far.")
        .def(
            "error", [](const pcap_sink& self) { return decoded_text(self.error()); },
            "Why writing failed, or ''.");
}

} // namespace gr::noncoherent
