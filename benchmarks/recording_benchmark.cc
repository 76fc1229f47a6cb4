// SPDX-License-Identifier: GPL-3.0-or-later
// The reader beside a plain read of the same cached file, which converts nothing.
#include "harness.h"

#include <gnuradio/noncoherent/recording.h>

#include <complex>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr int recorded_antennas = 8;
constexpr std::size_t recorded_samples = 1 << 19, samples_per_read = 4096;

using temporary_file = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

temporary_file recorded_file(std::size_t sample_bytes)
{
    temporary_file file(std::tmpfile(), std::fclose);
    const std::string bytes(recorded_samples * recorded_antennas * sample_bytes, '?');
    std::fwrite(bytes.data(), 1, bytes.size(), file.get());
    std::rewind(file.get());
    return file;
}

void recording_read(benchmark::State& state, const char* format, std::size_t sample_bytes)
{
    const auto file = recorded_file(sample_bytes);
    const auto reader = recording_reader::open(
        {"/dev/fd/" + std::to_string(::fileno(file.get()))}, {format, recorded_antennas});
    std::vector<std::complex<float>> samples(recorded_antennas * samples_per_read);
    std::vector<std::complex<float>*> rows;
    for (std::size_t at = 0; at < samples.size(); at += samples_per_read)
        rows.push_back(&samples[at]);
    while (state.KeepRunning())
        for (reader->seek(0); !reader->at_end();)
            reader->read(rows.data(), samples_per_read);
    state.SetItemsProcessed(state.iterations() * recorded_samples);
}

void recording_fread(benchmark::State& state, std::size_t sample_bytes)
{
    const auto file = recorded_file(sample_bytes);
    std::vector<char> bytes(recorded_antennas * samples_per_read * sample_bytes);
    while (state.KeepRunning())
        for (std::rewind(file.get());
             std::fread(bytes.data(), bytes.size(), 1, file.get());)
            benchmark::ClobberMemory();
    state.SetItemsProcessed(state.iterations() * recorded_samples);
}

BENCHMARK_CAPTURE(recording_read, cf32, "cf32_le", 8);
BENCHMARK_CAPTURE(recording_fread, cf32, 8);
BENCHMARK_CAPTURE(recording_read, ci16, "ci16_le", 4);
BENCHMARK_CAPTURE(recording_fread, ci16, 4);
const bool recording_compared = compare("recording_read/cf32", "recording_fread/cf32") &&
                                compare("recording_read/ci16", "recording_fread/ci16");

} // namespace
} // namespace gr::noncoherent
