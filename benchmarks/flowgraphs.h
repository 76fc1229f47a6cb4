// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "harness.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/recording_source.h>
#include <gnuradio/noncoherent/sample_array.h>
#include <gnuradio/top_block.h>

#include <unistd.h>

#include <chrono>
#include <filesystem>
#include <string>
#include <system_error>

/// For benchmarks of whole flowgraphs, which go by the clock on the wall.
namespace gr::noncoherent {

using wall_clock = std::chrono::steady_clock;

inline double seconds_since(wall_clock::time_point start)
{
    return std::chrono::duration<double>(wall_clock::now() - start).count();
}

inline double time_graph(const top_block_sptr& graph)
{
    const auto start = wall_clock::now();
    graph->run();
    return seconds_since(start);
}

inline void by_the_wall_clock(benchmark::internal::Benchmark* run)
{
    run->UseManualTime()->Iterations(4)->Unit(benchmark::kMillisecond);
}

/// A SigMF recording that is removed again.
struct scratch_recording {
    std::string path = std::filesystem::temp_directory_path() /
                       ("noncoherent-bench-" + std::to_string(getpid()));

    explicit scratch_recording(const sample_view& samples)
    {
        const auto writer = sigmf_writer::create(path, samples.rows.size());
        writer->write(samples.rows.data(), samples.length);
        writer->commit();
    }

    ~scratch_recording()
    {
        std::error_code ignored;
        for (const auto& file : sigmf_writer::files(path))
            std::filesystem::remove(file, ignored);
    }

    basic_block_sptr source() const { return recording_source::make({path}); }
};

} // namespace gr::noncoherent
