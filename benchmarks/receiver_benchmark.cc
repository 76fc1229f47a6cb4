// SPDX-License-Identifier: GPL-3.0-or-later
// Each scheme's whole receiver on an array in memory, with no flowgraph. The arguments
// are the antennas and the cores. An item is one sample on each antenna.
#include "cores.h"
#include "flowgraphs.h"
#include "liquid_peer.h"
#include "scenes.h"

#include <algorithm>
#include <string>
#include <thread>

namespace gr::noncoherent {
namespace {

void receive_scene(benchmark::State& state, const std::string& name, bool front_end)
{
    const scene& at = scene_named(name, state.range(0));
    const only_cores few(state.range(1));
    receiver_settings settings;
    settings.threads = state.range(1);
    settings.front_end = front_end;
    const double own = cpu_seconds(CLOCK_THREAD_CPUTIME_ID),
                 all = cpu_seconds(CLOCK_PROCESS_CPUTIME_ID);
    while (state.KeepRunning()) {
        const auto start = wall_clock::now();
        const size_t packets = packets_in(receive(at.format, at.heard, settings));
        state.SetIterationTime(seconds_since(start));
        state.counters["packets"] = packets;
        if (packets < at.packets)
            state.SkipWithError("too few packets arrived");
    }
    state.SetItemsProcessed(state.iterations() * at.heard[0].size());
    state.counters["threshold_db"] = at.threshold_db;
    if (settings.threads == 1)
        return;

    // The caller's thread does all that the workers cannot share, beside them.
    const double serial = cpu_seconds(CLOCK_THREAD_CPUTIME_ID) - own,
                 total = cpu_seconds(CLOCK_PROCESS_CPUTIME_ID) - all;
    state.counters["serial_share"] = serial / total;
    for (const int cores : {8, 32})
        state.counters["projected_" + std::to_string(cores)] =
            state.items_processed() / std::max(serial, total / cores);
}

/// Two receivers of one thread each, which share nothing: the most that this host's
/// second core can add.
void two_receivers(benchmark::State& state)
{
    const scene& at = scene_named("eigen", 2);
    const only_cores few(2);
    receiver_settings settings;
    settings.threads = 1;
    const auto run = [&] { receive(at.format, at.heard, settings); };
    while (state.KeepRunning()) {
        const auto start = wall_clock::now();
        std::thread other(run);
        run();
        other.join();
        state.SetIterationTime(seconds_since(start));
    }
    state.SetItemsProcessed(2 * state.iterations() * at.heard[0].size());
}

/// A shared host changes its speed every few seconds. So the runs that are compared take
/// turns, the peer among them, and the best of each counts.
bool time_on_one_core_and_two(const std::string& name, int least, int most)
{
    const auto add = [](const std::string& title, auto... work) {
        return benchmark::RegisterBenchmark(title.c_str(), work...)
            ->Apply(by_the_wall_clock)
            ->Iterations(1);
    };
    for (int antennas = least; antennas <= most; antennas *= 2) {
        const std::string both = "receive/" + name + "/" + std::to_string(antennas);
        compare(both + "/2", both + "/1", 1.7);
        const bool slow = name == "eigen_moving" || name == "eigen_failing";
        const int turns = slow ? 2 : antennas == 2 || antennas == 8 ? 10 : 5;
        for (int turn = 0; turn < turns; ++turn) {
            add("receive/" + name, receive_scene, name, true)
                ->Args({antennas, 1})
                ->Args({antennas, 2});
            if (name == "eigen_10_db")
                add("no_front_end", receive_scene, name, false)->Args({antennas, 2});
            if (both == "receive/eigen/2") {
                add("two_receivers", two_receivers);
                add("liquid_dsp", liquid_dsp);
            }
        }
        add("liquid_dsp", liquid_dsp);
    }
    return true;
}

const bool receivers_compared =
    compare("receive/eigen/2/1", "liquid_dsp", 2) &&
    compare("receive/eigen_40_db/2/2", "liquid_dsp", 2) &&
    compare("receive/eigen_40_db/4/2", "liquid_dsp", 1.25) &&
    compare("receive/eigen/8/2", "liquid_dsp", 1.5) &&
    compare("receive/multiuser/8/2", "liquid_dsp", 0.9) &&
    compare("receive/tdd/8/2", "liquid_dsp", 0.9) &&
    compare("receive/eigen_10_db/4/2", "no_front_end/4/2", 0.9) &&
    compare("receive/eigen_moving/2/2", "liquid_dsp") &&
    compare("receive/eigen_moving/4/2", "liquid_dsp") &&
    compare("receive/eigen_failing/2/2", "receive/eigen_moving/2/2", 1 / 3.0) &&
    compare("receive/eigen_failing/4/2", "receive/eigen_moving/4/2", 1 / 3.0) &&
    compare("two_receivers", "receive/eigen/2/1") &&
    time_on_one_core_and_two("eigen", 1, 16) &&
    time_on_one_core_and_two("eigen_40_db", 2, 4) &&
    time_on_one_core_and_two("eigen_10_db", 4, 4) &&
    time_on_one_core_and_two("eigen_moving", 2, 4) &&
    time_on_one_core_and_two("eigen_failing", 2, 4) &&
    time_on_one_core_and_two("multiuser", 1, 16) &&
    time_on_one_core_and_two("tdd", 1, 16) &&
    time_on_one_core_and_two("grassmann", 1, 16);

} // namespace
} // namespace gr::noncoherent
