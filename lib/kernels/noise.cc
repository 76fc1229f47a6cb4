// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/noise.h"
#include "kernels/targets.h"
#include "support/generator.h"

#include <algorithm>
#include <numbers>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/noise.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

using word_tag = hn::RebindToUnsigned<float_tag>;
using word_vec = hn::Vec<word_tag>;

/// Two rounds of MurmurHash3's 32-bit finaliser, each keyed by half of `key`; as a signed
/// fraction from -1 to 1.
HWY_INLINE vec hashed_fraction(word_vec x, uint64_t key)
{
    for (int round = 0; round < 2; ++round, key >>= 32) {
        x = x + hn::Set(word_tag(), static_cast<uint32_t>(key));
        x = (x ^ hn::ShiftRight<16>(x)) * hn::Set(word_tag(), 0x85ebca6bu);
        x = (x ^ hn::ShiftRight<13>(x)) * hn::Set(word_tag(), 0xc2b2ae35u);
    }
    x = x ^ hn::ShiftRight<16>(x);
    const vec whole =
        hn::ConvertTo(float_tag(), hn::BitCast(hn::RebindToSigned<float_tag>(), x));
    return (whole + splat(0.5f)) * splat(0x1p-31f);
}

/// -log(u) for u in (0, 1], by the series of artanh on the mantissa; good to 1e-7.
HWY_INLINE vec negative_log(vec u)
{
    const hn::RebindToSigned<float_tag> int_tag;
    const auto bits = hn::BitCast(int_tag, u);
    const auto exponent =
        hn::ShiftRight<23>(bits - hn::Set(int_tag, 0x3f3504f3)); // from sqrt(1/2)
    const vec mantissa = hn::BitCast(float_tag(), bits - hn::ShiftLeft<23>(exponent));
    const vec s = (mantissa - splat(1)) / (mantissa + splat(1)), square = s * s;
    vec series = hn::MulAdd(square, splat(2.0f / 7), splat(2.0f / 5));
    series = hn::MulAdd(square, hn::MulAdd(square, series, splat(2.0f / 3)), splat(2));
    return hn::Abs(hn::MulAdd(hn::ConvertTo(float_tag(), exponent),
                              splat(std::numbers::ln2_v<float>), s * series));
}

/// The Taylor series of cos(x) if `odd` is 0, or of sin(x) / x if it is 1. Good to 3e-5
/// up to a right angle; Highway's own functions spend most of their time on larger ones.
template <int odd>
HWY_INLINE vec taylor(vec square)
{
    vec sum = splat(1);
    for (int n = 8 + odd; n > 1; n -= 2)
        sum = hn::NegMulAdd(square * splat(1.0f / (n * (n - 1))), sum, splat(1));
    return sum;
}

/// Box and Muller's method, over indices that share their upper 32 bits. As one loop it
/// is a chain too long for the processor to overlap, so a batch goes stage by stage.
void add_noise_run(uint64_t key, uint32_t first, float power, std::span<cfloat> samples)
{
    constexpr size_t batch = 16 * width;
    generator keys(key);
    const uint64_t magnitude_key = keys.next(), phase_key = keys.next();
    const word_vec lane = hn::Iota(word_tag(), 0);
    for (size_t done = 0; done < samples.size(); done += batch) {
        const size_t count = std::min(batch, samples.size() - done);
        float radii[batch], angles[batch], noise[2 * batch];
        for (size_t i = 0; i < count; i += width) {
            const word_vec index =
                lane + hn::Set(word_tag(), static_cast<uint32_t>(first + done + i));
            store(hashed_fraction(index, magnitude_key), radii + i);
            store(hashed_fraction(index, phase_key) * splat(two_pi / 4), angles + i);
        }
        // The angles span half a circle, and the sign of u picks the half.
        for (size_t i = 0; i < count; i += width) {
            const vec u = load(radii + i);
            store(hn::CopySignToAbs(hn::Sqrt(negative_log(hn::Abs(u)) * splat(power)), u),
                  radii + i);
        }
        for (size_t i = 0; i < count; i += width) {
            const vec radius = load(radii + i), angle = load(angles + i);
            hn::StoreInterleaved2(radius * taylor<0>(angle * angle),
                                  radius * angle * taylor<1>(angle * angle), float_tag(),
                                  noise + 2 * i);
        }
        auto* to = reinterpret_cast<float*>(&samples[done]);
        for (size_t i = 0; i < 2 * count; ++i)
            to[i] += noise[i];
    }
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(add_noise_run);

void add_noise(uint64_t key, uint64_t first, float power, std::span<cfloat> samples)
{
    while (!samples.empty()) {
        const uint64_t epoch = first >> 32;
        const size_t count =
            std::min<uint64_t>(samples.size(), ((epoch + 1) << 32) - first);
        HWY_DYNAMIC_DISPATCH(add_noise_run)
        (key ^ generator(epoch).next(), static_cast<uint32_t>(first), power,
         samples.first(count));
        samples = samples.subspan(count);
        first += count;
    }
}

} // namespace gr::noncoherent::kernels
#endif
