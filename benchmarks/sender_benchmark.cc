// SPDX-License-Identifier: GPL-3.0-or-later
// Each scheme's transmitter, and the simulated channel, on arrays and on one core. An
// item is one sample on each antenna.
#include "cores.h"
#include "flowgraphs.h"
#include "scenes.h"

#include <string>

namespace gr::noncoherent {
namespace {

template <typename Work>
void time_samples(benchmark::State& state, const Work& make_samples)
{
    const only_cores one(1);
    size_t samples = 0;
    while (state.KeepRunning()) {
        const auto start = wall_clock::now();
        samples += make_samples()[0].size();
        state.SetIterationTime(seconds_since(start));
    }
    state.SetItemsProcessed(samples);
}

void transmitter(benchmark::State& state, const std::string& scheme)
{
    const link_format format = format_named(scheme, 8);
    time_samples(state, [&] { return full_frames(format, 100); });
}

void channel_simulator(benchmark::State& state)
{
    const sample_array sent = full_frames(waveform(), 100);
    time_samples(state,
                 [&] { return propagate(waveform(), sent, beside_another_link(8, 6)); });
}

BENCHMARK_CAPTURE(transmitter, eigen, "eigen")->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(transmitter, multiuser, "multiuser")->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(transmitter, tdd, "tdd")->Apply(by_the_wall_clock);
BENCHMARK_CAPTURE(transmitter, grassmann, "grassmann")->Apply(by_the_wall_clock);
BENCHMARK(channel_simulator)->Apply(by_the_wall_clock);

const bool senders_compared =
    compare("transmitter/eigen", "receive/eigen/2/1", 1) &&
    compare("transmitter/multiuser", "receive/multiuser/8/1", 1) &&
    compare("transmitter/tdd", "receive/tdd/8/1", 1) &&
    compare("transmitter/grassmann", "receive/grassmann/2/1", 1);

} // namespace
} // namespace gr::noncoherent
