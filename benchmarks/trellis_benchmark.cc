// SPDX-License-Identifier: GPL-3.0-or-later
// One BCJR pass over a rate-1/2 code beside gr-trellis. An item is one input bit.
#include "harness.h"
#include "kernels/trellis.h"
#include "support/generator.h"

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>
#include <gnuradio/trellis/siso_f.h>
#include <volk/volk_alloc.hh>

#include <chrono>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr size_t trellis_steps = 16000; // about a frame

const kernels::trellis& code_with(int64_t states)
{
    return states == 4    ? kernels::recursive_4
           : states == 32 ? kernels::recursive_32
                          : kernels::standard_64;
}

volk::vector<float> random_weights(size_t count)
{
    generator random(1);
    volk::vector<float> weights(count);
    for (float& weight : weights)
        weight = random.exponential();
    return weights;
}

void bcjr(benchmark::State& state)
{
    const auto& code = code_with(state.range(0));
    const auto odds = random_weights(2 * trellis_steps);
    volk::vector<float> extrinsic(odds.size()), input(trellis_steps),
        scratch(kernels::bcjr_scratch(code, trellis_steps / kernels::lanes));
    while (state.KeepRunning())
        benchmark::DoNotOptimize(kernels::bcjr(code, odds, extrinsic, input, scratch));
    state.SetItemsProcessed(state.iterations() * trellis_steps);
}

/// The block in its faster, approximate mode.
void siso_f(benchmark::State& state)
{
    const auto& code = code_with(state.range(0));
    std::vector<int> next, labels;
    for (unsigned from = 0; from < code.states(); ++from)
        for (const unsigned input : {0, 1}) {
            const unsigned branch = 2 * from + (code.input(2 * from) ^ input);
            next.push_back(branch % code.states());
            labels.push_back(code.label(branch));
        }
    const trellis::fsm machine(2, code.states(), 4, next, labels);
    constexpr size_t blocks_per_run = 8;
    const auto weights = random_weights(4 * trellis_steps * blocks_per_run);
    const auto source = [&](size_t per_step) {
        return blocks::vector_source_f::make(
            {weights.begin(),
             weights.begin() + per_step * trellis_steps * blocks_per_run});
    };
    while (state.KeepRunning()) {
        const auto graph = make_top_block("siso");
        const auto siso = trellis::siso_f::make(machine, trellis_steps, 0, -1, false,
                                                true, trellis::TRELLIS_MIN_SUM);
        graph->connect(source(2), 0, siso, 0);
        graph->connect(source(4), 0, siso, 1);
        graph->connect(siso, 0, blocks::null_sink::make(sizeof(float)), 0);
        const auto start = std::chrono::steady_clock::now();
        graph->run();
        state.SetIterationTime(
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
                .count());
    }
    state.SetItemsProcessed(state.iterations() * trellis_steps * blocks_per_run);
}

BENCHMARK(bcjr)->Arg(4)->Arg(32)->Arg(64);
BENCHMARK(siso_f)->UseManualTime()->Arg(4)->Arg(32)->Arg(64);

// Per state and step: 8 for the two recursions with their scaling, and 4 for the
// decisions.
const bool trellises_compared =
    compare("bcjr/4", "siso_f/4", 100) && compare("bcjr/32", "siso_f/32") &&
    compare("bcjr/64", "siso_f/64", 50) && share_of_peak("bcjr/32", 12 * 32);

} // namespace
} // namespace gr::noncoherent
