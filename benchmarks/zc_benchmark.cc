// SPDX-License-Identifier: GPL-3.0-or-later
// The paper's estimate at 30 antennas, beside its correlation (5) as one matrix product.
// An item is a tap. The peer does not measure zeta or the noise, nor shrink the taps.
#include "harness.h"
#include "kernels/noise.h"
#include "schemes/tdd/zc_estimator.h"

#include <gnuradio/noncoherent/zc_training.h>

#include <cblas.h>

#include <complex>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr zc_options paper_cell{.antennas = 30, .users = 10, .taps = 20, .length = 223};

plane_buffer heard_pilots()
{
    plane_buffer y(paper_cell.antennas, paper_cell.length);
    for (size_t m = 0; m < y.planes(); ++m)
        kernels::add_noise(m, 0, 1, {y[m], y.length()});
    return y;
}

void zc_estimate(benchmark::State& state, estimation_method method)
{
    zc_options options = paper_cell;
    options.method = method;
    zc_estimator estimator(options, {0.004});
    const plane_buffer y = heard_pilots();
    volk::vector<cfloat> taps(estimator.size());
    while (state.KeepRunning())
        benchmark::DoNotOptimize(estimator.estimate(y.in(), taps.data()));
    state.SetItemsProcessed(state.iterations() * taps.size());
}

void zc_cgemm(benchmark::State& state)
{
    const int length = paper_cell.length, lags = paper_cell.users * paper_cell.taps;
    const std::vector<cfloat> root = zc_sequence(length);
    volk::vector<cfloat> pilots(length * lags), taps(paper_cell.antennas * lags);
    for (int i = 0; i < length * lags; ++i)
        pilots[i] = std::conj(root[(i / lags - i % lags + length) % length]);
    const plane_buffer y = heard_pilots();
    const cfloat scale = 1.0f / length, zero = 0;
    openblas_set_num_threads(1);
    while (state.KeepRunning())
        cblas_cgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, paper_cell.antennas, lags,
                    length, &scale, y[0], y[1] - y[0], pilots.data(), lags, &zero,
                    taps.data(), lags);
    state.SetItemsProcessed(state.iterations() * taps.size());
    state.SetLabel(openblas_get_corename());
}

BENCHMARK_CAPTURE(zc_estimate, mvue, estimation_method::mvue);
BENCHMARK_CAPTURE(zc_estimate, learned, estimation_method::learned);
BENCHMARK(zc_cgemm);
const bool zc_compared = compare("zc_estimate/mvue", "zc_cgemm", 2) &&
                         compare("zc_estimate/learned", "zc_cgemm");

} // namespace
} // namespace gr::noncoherent
