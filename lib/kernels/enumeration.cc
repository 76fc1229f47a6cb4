// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/enumeration.h"
#include "kernels/targets.h"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/enumeration.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

double sum_pairs(std::span<const float> a, std::span<const float> b, size_t dimensions)
{
    const size_t count = b.size() / dimensions;
    const vec to_bits = splat(std::numbers::log2e_v<float>);
    // Each lane keeps its sum relative to its own peak. Few terms come near enough to
    // matter.
    vec peak = splat(0), sum = splat(0);
    for (size_t i = 0; i < a.size(); i += dimensions)
        for (size_t j = 0; j < count; j += width) {
            vec exponent = splat(0);
            for (size_t d = 0; d < dimensions; ++d) {
                const vec part = splat(a[i + d]) + load(&b[d * count + j]);
                exponent = hn::MulAdd(part, part, exponent);
            }
            if (hn::AllTrue(float_tag(), exponent < peak - splat(20)))
                continue;
            const vec ratio = power_of_two(
                hn::Max(hn::Abs(exponent - peak) * hn::Neg(to_bits), splat(-100)));
            sum = hn::IfThenElse(exponent > peak, hn::MulAdd(sum, ratio, splat(1)),
                                 sum + ratio);
            peak = hn::Max(peak, exponent);
        }
    const vec top = hn::MaxOfLanes(float_tag(), peak);
    return hn::GetLane(top) +
           std::log(static_cast<double>(
               total(sum * power_of_two(hn::Max((peak - top) * to_bits, splat(-100))))));
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(sum_pairs);

double
log_sum_of_pairs(std::span<const float> a, std::span<const float> b, size_t dimensions)
{
    return HWY_DYNAMIC_DISPATCH(sum_pairs)(a, b, dimensions);
}

} // namespace gr::noncoherent::kernels
#endif
