// SPDX-License-Identifier: GPL-3.0-or-later
// Codewords per second for two users with 16 points, T = 4, M = N = 2, from samples to
// indices; and samples per second of the link's decoder.
#include "harness.h"
#include "kernels/noise.h"
#include "schemes/grassmann/decoder.h"
#include "schemes/grassmann/search.h"
#include "support/generator.h"

#include <cmath>
#include <cstdio>
#include <optional>
#include <vector>

namespace gr::noncoherent {
namespace {

void grassmann_detect(benchmark::State& state, const char* method, bool estimate)
{
    constexpr size_t count = 4096, batches = 4, T = 4;
    const auto users = superposition::load({8, 2});
    generator random(1);
    plane_buffer heard(2, batches * count * T);
    for (size_t at = 0; at < heard.length(); at += T) {
        const uint8_t sent[] = {uint8_t(random.below(16)), uint8_t(random.below(16))};
        cfloat sum[T][2];
        users.superpose(sent, sum[0]);
        for (cfloat* y : heard.out()) {
            const cfloat first(random.gaussian() * std::sqrt(10)),
                second(random.gaussian() * std::sqrt(10));
            for (size_t t = 0; t < T; ++t)
                y[at + t] =
                    sum[t][0] * first + sum[t][1] * second + cfloat(random.gaussian());
        }
    }

    codeword_search search(users,
                           {method, 4, estimate ? std::nullopt : std::optional(10.0)});
    uint8_t decided[2][count];
    uint8_t* const rows[] = {decided[0], decided[1]};
    while (state.KeepRunning())
        for (size_t batch = 0; batch < batches; ++batch)
            search.detect(advanced(heard.in(), batch * count * T), count, rows);
    state.SetItemsProcessed(state.iterations() * batches * count);
}

void grassmann_numpy(benchmark::State& state)
{
    double seconds = 0;
    while (state.KeepRunning()) {
        std::FILE* peer =
            ::popen("OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 " GRASSMANN_PEER, "r");
        const bool answered = peer && std::fscanf(peer, "%lf", &seconds) == 1;
        if ((peer && ::pclose(peer) != 0) || !answered)
            return state.SkipWithError("grassmann_numpy.py failed");
    }
    state.counters["items_per_second"] = 1 / seconds;
}

/// One user's frames at the SNR that it is meant for, after synchronisation.
void grassmann_decode(benchmark::State& state, int user, double snr_db)
{
    const waveform format;
    const grassmann_frame frame(format.settings(), superposition::load({9, 1}));
    grassmann_decoder decoder(frame, {user}, 40);
    plane_buffer symbols;
    frame.encode(std::vector(2, byte_string(frame.code(0).content_bytes())), symbols);
    for (size_t n = 0; n < symbols.planes(); ++n)
        kernels::add_noise(n, 0, from_db(-snr_db), {symbols[n], symbols.length()});
    while (state.KeepRunning())
        if (!decoder.decode(symbols.in(), false).ok())
            return state.SkipWithError("the frame did not decode");
    state.SetItemsProcessed(state.iterations() * format.frame_samples());
}

BENCHMARK_CAPTURE(grassmann_detect, successive, "successive", false);
BENCHMARK_CAPTURE(grassmann_detect, successive_estimating, "successive", true);
BENCHMARK_CAPTURE(grassmann_detect, list, "list", false);
BENCHMARK_CAPTURE(grassmann_detect, ml, "ml", false);
BENCHMARK(grassmann_numpy)->Iterations(1);
BENCHMARK_CAPTURE(grassmann_decode, far, 0, 12);
BENCHMARK_CAPTURE(grassmann_decode, near, 1, 25);
const bool grassmann_compared =
    compare("grassmann_detect/successive", "grassmann_numpy", 3) &&
    compare("grassmann_detect/list", "grassmann_detect/ml");

} // namespace
} // namespace gr::noncoherent
