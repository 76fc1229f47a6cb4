// SPDX-License-Identifier: GPL-3.0-or-later
// Covariance and projection beside VOLK and OpenBLAS. An item is one snapshot of all
// antennas.
#include "harness.h"
#include "kernels/matrix.h"
#include "kernels/noise.h"

#include <cblas.h>

#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr size_t snapshots = 1000, beams = 2;

/// Times `work(y, sums, weights, out)`. The planes are evenly spaced, so BLAS can take
/// them too.
template <typename Work>
void time_on_snapshots(benchmark::State& state, const Work& work)
{
    const size_t antennas = state.range(0);
    plane_buffer y(antennas, snapshots), out(beams, snapshots);
    std::vector<cfloat> weights(antennas * antennas);
    std::vector<cdouble> sums(antennas * antennas);
    kernels::add_noise(0, 0, 1, weights);
    for (size_t n = 0; n < antennas; ++n)
        kernels::add_noise(n + 1, 0, 1, {y[n], snapshots});
    while (state.KeepRunning()) {
        work(y, sums, weights, out);
        benchmark::ClobberMemory();
    }
    state.SetItemsProcessed(state.iterations() * snapshots);
}

void covariance(benchmark::State& state)
{
    time_on_snapshots(state, [](auto& y, auto& sums, auto&, auto&) {
        kernels::covariance(y.in(), {0, snapshots}, sums);
    });
}

void covariance_volk(benchmark::State& state)
{
    time_on_snapshots(state, [](auto& y, auto& sums, auto&, auto&) {
        kernels::volk_form::correlate(y.in(), y.in(), {0, snapshots}, true, sums.data());
    });
}

void covariance_cherk(benchmark::State& state)
{
    time_on_snapshots(state, [](auto& y, auto&, auto& square, auto&) {
        cblas_cherk(CblasRowMajor, CblasLower, CblasNoTrans, y.planes(), snapshots, 1,
                    y[0], y[1] - y[0], 0, square.data(), y.planes());
    });
}

void projection(benchmark::State& state)
{
    time_on_snapshots(state, [](auto& y, auto&, auto& weights, auto& out) {
        kernels::project(y.in(), weights, {0, snapshots}, out.out());
    });
}

void projection_volk(benchmark::State& state)
{
    time_on_snapshots(state, [](auto& y, auto&, auto& weights, auto& out) {
        kernels::volk_form::project(y.in(), weights.data(), {0, snapshots}, out.out());
    });
}

void projection_cgemm(benchmark::State& state)
{
    time_on_snapshots(state, [](auto& y, auto&, auto& weights, auto& out) {
        const cfloat one = 1, zero = 0;
        cblas_cgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, beams, snapshots,
                    y.planes(), &one, weights.data(), y.planes(), y[0], y[1] - y[0],
                    &zero, out[0], out[1] - out[0]);
    });
}

BENCHMARK(covariance)->Arg(4)->Arg(8)->Arg(16)->Arg(64);
BENCHMARK(covariance_volk)->Arg(4)->Arg(8)->Arg(16);
BENCHMARK(covariance_cherk)->Arg(64);
BENCHMARK(projection)->Arg(4)->Arg(8)->Arg(16);
BENCHMARK(projection_volk)->Arg(4)->Arg(8)->Arg(16);
BENCHMARK(projection_cgemm)->Arg(4)->Arg(8)->Arg(16);

const bool matrices_compared = [] {
    for (const int n : {4, 8, 16}) {
        const std::string size = "/" + std::to_string(n);
        compare("covariance" + size, "covariance_volk" + size, 4);
        compare("projection" + size, "projection_volk" + size, 3);
        compare("projection" + size, "projection_cgemm" + size, 3);
        share_of_peak("covariance" + size, 4 * n * n);
        share_of_peak("projection" + size, 8 * n * beams);
    }
    return compare("covariance/64", "covariance_cherk/64", 1.3) &&
           share_of_peak("covariance/64", 4 * 64 * 64);
}();

} // namespace
} // namespace gr::noncoherent
