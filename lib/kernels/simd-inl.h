// SPDX-License-Identifier: GPL-3.0-or-later
// Vector helpers shared by the kernels. Compiled once per instruction set.

#if defined(NONCOHERENT_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NONCOHERENT_SIMD_INL_H
#undef NONCOHERENT_SIMD_INL_H
#else
#define NONCOHERENT_SIMD_INL_H
#endif

#include "kernels/lanes.h"

#include <hwy/highway.h>

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using float_tag = hn::CappedTag<float, lanes>;

/// A struct that holds these must spell out its default constructor: GCC compiles an
/// implicit one without the target's attributes, and then cannot inline NEON's own.
using vec = hn::Vec<float_tag>;

/// Floats in a vector.
constexpr size_t width = hn::MaxLanes(float_tag());

using double_tag = hn::CappedTag<double, lanes / 2>;
constexpr size_t doubles = hn::MaxLanes(double_tag());

/// Whether there are 32 vector registers to tile into, or 16.
constexpr bool many_registers =
    HWY_ARCH_ARM_A64 || (HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3);

HWY_INLINE vec splat(float value) { return hn::Set(float_tag(), value); }
HWY_INLINE vec load(const float* from) { return hn::LoadU(float_tag(), from); }
HWY_INLINE void store(vec value, float* to) { hn::StoreU(value, float_tag(), to); }
HWY_INLINE float total(vec value)
{
    return hn::GetLane(hn::SumOfLanes(float_tag(), value));
}

/// Loads `count` floats and zeros, touching no memory beyond them.
HWY_INLINE vec load_first(const float* from, size_t count)
{
#if HWY_MEM_OPS_MIGHT_FAULT
    float padded[width] = {};
    std::memcpy(padded, from, count * sizeof(float));
    return load(padded);
#else
    return hn::MaskedLoad(hn::FirstN(float_tag(), count), float_tag(), from);
#endif
}

HWY_INLINE void store_first(vec value, float* to, size_t count)
{
#if HWY_MEM_OPS_MIGHT_FAULT
    float padded[width];
    store(value, padded);
    std::memcpy(to, padded, count * sizeof(float));
#else
    hn::BlendedStore(value, hn::FirstN(float_tag(), count), float_tag(), to);
#endif
}

/// 1 / x to about three digits, which is ample for probabilities.
HWY_INLINE vec reciprocal(vec x)
{
#if HWY_ARCH_X86
    return hn::ApproximateReciprocal(x);
#else
    return splat(1) / x;
#endif
}

HWY_INLINE vec limit_odds(vec odds)
{
    return hn::Min(hn::Max(odds, splat(1 / max_odds)), splat(max_odds));
}

/// zero / one as limited odds. If both underflowed, the bit is unknown.
HWY_INLINE vec odds_of(vec zero, vec one)
{
    const vec floor = splat(1e-30f);
    return limit_odds((zero + floor) * reciprocal(one + floor));
}

/// 2^x for |x| < 126, with a relative error under 1e-4.
HWY_INLINE vec power_of_two(vec x)
{
    const hn::RebindToSigned<float_tag> int_tag;
    const auto whole = hn::NearestInt(x);
    const vec f = x - hn::ConvertTo(float_tag(), whole);
    vec p = hn::MulAdd(f, splat(0.05517166f), splat(0.24261112f));
    p = hn::MulAdd(f, p, splat(0.69326099f));
    p = hn::MulAdd(f, p, splat(0.99992807f));
    return hn::BitCast(float_tag(), hn::BitCast(int_tag, p) + hn::ShiftLeft<23>(whole));
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
