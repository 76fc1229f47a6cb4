// SPDX-License-Identifier: GPL-3.0-or-later
// The most floating-point work that one core can do: multiply-adds that wait for nothing.
#include "harness.h"
#include "kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "peak.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

/// Returns the number of operations done.
size_t multiply_add(float* value)
{
    constexpr size_t chains = 12, rounds = 4096;
    vec sums[chains];
    for (size_t c = 0; c < chains; ++c)
        sums[c] = splat(*value + c);
    const vec half = splat(0.5f);
    for (size_t round = 0; round < rounds; ++round) {
        NONCOHERENT_UNROLL
        for (vec& sum : sums)
            sum = hn::MulAdd(sum, half, half);
    }
    for (const vec sum : sums)
        *value = (*value + total(sum)) / 64;
    return 2 * width * chains * rounds;
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(multiply_add);

void peak_flops(benchmark::State& state)
{
    float value = 1;
    size_t operations = 0;
    while (state.KeepRunning())
        operations += HWY_DYNAMIC_DISPATCH(multiply_add)(&value);
    state.SetItemsProcessed(operations);
}

BENCHMARK(peak_flops);

} // namespace gr::noncoherent::kernels
#endif
