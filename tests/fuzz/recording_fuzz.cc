// SPDX-License-Identifier: GPL-3.0-or-later
// Sources: recording/*.cc support/*.cc kernels/deinterleave.cc
// Sources: frontend/tuner.cc kernels/vectors.cc
// Sources: schemes/grassmann/codebook.cc schemes/grassmann/algebra.cc
//
// An input is a letter that picks the files' names, a digit each for the format and the
// antenna count, and then the files' contents with "\n@@\n" between them. It must be
// refused with std::invalid_argument, or read back as its own info() promises. After the
// letter k comes one codebook instead, and after m a MATLAB file to uncompress. The
// letters p and t read one file as planar, and through a tuner.
#include "recording/mat_file.h"
#include "recording/scratch_folder.h"
#include "support/text_encoding.h"

#include <gnuradio/noncoherent/grassmann_codebook.h>
#include <gnuradio/noncoherent/recording.h>

#include <algorithm>
#include <array>
#include <complex>
#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace gr::noncoherent {
namespace {

void insist(bool holds)
{
    if (!holds)
        std::abort();
}

/// The first is the one to open.
std::vector<std::string> file_names(char form)
{
    switch (form) {
    case 's':
        return {"a.sigmf-meta", "a.sigmf-data"};
    case 'c':
        return {"c.sigmf-collection", "a.sigmf-meta", "a.sigmf-data", "b.sigmf-meta",
                "b.sigmf-data"};
    case 'a':
        return {"a.sigmf"};
    case 'd':
        return {"detached", "detached.hdr"};
    case 'b':
        return {"blue.tmp", "blue.det"};
    case 'x':
        return {"iq.xml", "File.complex"};
    default:
        return {"unnamed"}; // the content decides
    }
}

void check_info(const recording_info& info)
{
    insist(info.num_antennas >= 1 && info.num_antennas <= max_antennas);
    insist(info.samples > 0U && info.captures.at(0).start == 0 &&
           info.captures[0].gap == 0);
    for (std::size_t i = 0; i < info.captures.size(); i++) {
        const auto& capture = info.captures[i];
        insist(capture.start < info.samples);
        insist(i == 0 || capture.start > info.captures[i - 1].start);
        insist(capture.time.fraction >= 0 && capture.time.fraction < 1);
    }
}

void read_everything(recording_reader& reader)
{
    constexpr std::size_t piece = 61;
    std::vector<std::complex<float>> samples(reader.info().num_antennas * piece);
    std::vector<std::complex<float>*> rows;
    for (std::size_t at = 0; at < samples.size(); at += piece)
        rows.push_back(&samples[at]);
    const auto length = reader.info().samples.value_or(0);
    for (const auto start : {std::uint64_t{0}, length / 2}) {
        reader.seek(start);
        std::uint64_t total = start;
        while (const auto got = reader.read(rows.data(), piece))
            total += got;
        insist(total == length && reader.at_end());
    }
}

void try_recording(std::string_view input)
{
    static const scratch_folder folder;
    static constexpr std::array formats{"",        "cf32", "ci16", "cu8",
                                        "cf64_be", "cu32", "ci8"};
    static constexpr std::string_view separator = "\n@@\n";
    const auto digit = [&](int at) {
        return static_cast<unsigned char>(input[at] - '0');
    };
    const auto names = file_names(input[0]);
    recording_options options{formats[digit(1) % formats.size()], digit(2) % 10,
                              digit(2) >= 128 ? 1e6 : 0};
    if (input[0] == 'p') {
        options.layout = "planar";
        options.skip_bytes = digit(1) / formats.size();
    } else if (input[0] == 't') {
        options.sample_rate = 1e6;
        options.signal_rate = 2e5 + 1e4 * digit(1);
    }
    if (input.find("MATLAB") != std::string_view::npos) // see try_matlab()
        return;

    input.remove_prefix(3);
    for (const auto& name : names) {
        const auto content = input.substr(0, input.find(separator));
        // Rewriting a file in place makes some file systems flush it to disk.
        std::filesystem::remove(folder.path(name));
        folder.save(name, content);
        input.remove_prefix(std::min(input.size(), content.size() + separator.size()));
    }

    recording_reader::sptr reader;
    try {
        reader = recording_reader::open({folder.path(names[0])}, options);
        check_info(reader->info());
        read_everything(*reader);
    } catch (const std::invalid_argument& error) {
        const std::string_view message = error.what();
        insist(message.starts_with(folder.path("")));
        insist(without_controls(message) == message);
        // Once a file is open, only the samples themselves can be refused.
        insist(!reader || message.find("looks like") != std::string_view::npos);
    }
}

/// Only as far as our own code goes: matio and HDF5 parse the rest, uninstrumented.
void try_matlab(std::string_view content)
{
    static const scratch_folder folder;
    std::filesystem::remove(folder.path("a.mat"));
    folder.save("a.mat", content);
    try {
        const file_range plain = uncompressed_mat(file_range::open(folder.path("a.mat")));
        insist(plain.bytes(0, 128) == content.substr(0, 128));
    } catch (const std::invalid_argument& error) {
        insist(std::string_view(error.what()).starts_with(folder.path("a.mat")));
    }
}

void try_codebook(std::string_view content)
{
    static const scratch_folder folder;
    if (content.starts_with("MATLAB")) // see try_matlab()
        return;
    std::filesystem::remove(folder.path("book"));
    folder.save("book", content);
    try {
        const auto book = grassmann_codebook::load(folder.path("book"));
        insist(grassmann_codebook::from_json(book.to_json("")).points() == book.points());
    } catch (const std::invalid_argument& error) {
        insist(std::string_view(error.what()).starts_with(folder.path("book")));
    }
}

} // namespace
} // namespace gr::noncoherent

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    const std::string_view input(reinterpret_cast<const char*>(data), size);
    if (input.starts_with('k'))
        gr::noncoherent::try_codebook(input.substr(1));
    else if (input.starts_with('m'))
        gr::noncoherent::try_matlab(input.substr(1));
    else if (size >= 3)
        gr::noncoherent::try_recording(input);
    return 0;
}
