// SPDX-License-Identifier: GPL-3.0-or-later
// Whole flowgraphs that read a recording: eigen_rx beside GNU Radio's own receiver. An
// item is one sample on each antenna.
#include "cores.h"
#include "flowgraphs.h"
#include "scenes.h"

#include <gnuradio/noncoherent/eigen_rx.h>

#include <cstdio>
#include <memory>
#include <string>

namespace gr::noncoherent {
namespace {

/// The arguments are the antennas and the cores.
void eigen_flowgraph(benchmark::State& state)
{
    const int antennas = state.range(0);
    const scene& at = scene_named("eigen", antennas);
    const scratch_recording heard(at.heard);
    const only_cores few(state.range(1));
    while (state.KeepRunning()) {
        const auto graph = make_top_block("receiver");
        const auto source = heard.source();
        const auto receiver = eigen_rx::make(waveform(), antennas);
        for (int n = 0; n < antennas; ++n)
            graph->connect(source, n, receiver, n);
        state.SetIterationTime(time_graph(graph));
        if (receiver->decoder_counts().packets != at.packets)
            state.SkipWithError("not every packet arrived");
    }
    state.SetItemsProcessed(state.iterations() * at.heard[0].size());
}

/// The arguments are the FFT's size and a packet's bytes.
void stock_ofdm_rx(benchmark::State& state)
{
    const std::string command =
        "GR_CONF_DEFAULT_BUFFER_SIZE=4194304 GR_CONF_LOG_LOG_FILE=stderr timeout "
        "60 " STOCK_RECEIVER " " +
        std::to_string(state.range(0)) + " " + std::to_string(state.range(1));
    double samples = 0, seconds = 0;
    while (state.KeepRunning()) {
        const std::unique_ptr<FILE, int (*)(FILE*)> output(popen(command.c_str(), "r"),
                                                           pclose);
        if (!output || fscanf(output.get(), "%lf %lf", &samples, &seconds) != 2)
            state.SkipWithError("stock_receiver.py failed");
        state.SetIterationTime(seconds);
    }
    state.SetItemsProcessed(state.iterations() * samples);
}

// It waits for a message about each header, so it is fastest on the longest packets that
// it can carry. Those need larger buffers than GNU Radio's usual ones.
BENCHMARK(stock_ofdm_rx)->ArgsProduct({{64, 256}, {4000}})->Apply(by_the_wall_clock);
BENCHMARK(eigen_flowgraph)->ArgsProduct({{2, 4, 8}, {1, 2}})->Apply(by_the_wall_clock);

const bool links_compared = compare("eigen_flowgraph/2/2", "stock_ofdm_rx/64/4000") &&
                            compare("eigen_flowgraph/8/2", "stock_ofdm_rx/64/4000") &&
                            compare("eigen_flowgraph/2/2", "eigen_flowgraph/2/1") &&
                            compare("eigen_flowgraph/8/2", "eigen_flowgraph/8/1");

} // namespace
} // namespace gr::noncoherent
