// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/vectors.h"
#include "kernels/targets.h"

#include <cmath>
#include <complex>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vectors.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

HWY_INLINE const float* floats_of(const cfloat* x)
{
    return reinterpret_cast<const float*>(x);
}

void power_loop(const cfloat* x, std::span<float> sums)
{
    size_t i = 0;
    for (; i + width <= sums.size(); i += width) {
        vec re, im;
        hn::LoadInterleaved2(float_tag(), floats_of(x + i), re, im);
        store(hn::MulAdd(re, re, hn::MulAdd(im, im, load(&sums[i]))), &sums[i]);
    }
    for (; i < sums.size(); ++i)
        sums[i] += std::norm(x[i]);
}

void block_loop(const cfloat* x, size_t block, std::span<float> sums)
{
    for (float& sum : sums) {
        const float* values = floats_of(x);
        vec even = splat(0), odd = splat(0);
        size_t i = 0;
        for (; i + 2 * width <= 2 * block; i += 2 * width) {
            even = hn::MulAdd(load(values + i), load(values + i), even);
            odd = hn::MulAdd(load(values + i + width), load(values + i + width), odd);
        }
        for (; i < 2 * block; ++i)
            sum += values[i] * values[i];
        sum += total(even + odd);
        x += block;
    }
}

void phase_loop(const cfloat* x, std::span<cfloat> out)
{
    constexpr float tiny = 1e-30f;
    size_t i = 0;
    for (; i + width <= out.size(); i += width) {
        vec re, im;
        hn::LoadInterleaved2(float_tag(), floats_of(x + i), re, im);
        const vec scale =
            splat(1) / hn::Sqrt(hn::MulAdd(re, re, hn::MulAdd(im, im, splat(tiny))));
        hn::StoreInterleaved2(re * scale, im * scale, float_tag(),
                              reinterpret_cast<float*>(&out[i]));
    }
    for (; i < out.size(); ++i)
        out[i] = x[i] / std::sqrt(std::norm(x[i]) + tiny);
}

void weigh_loop(const cfloat* x, const float* weights, std::span<cfloat> out)
{
    size_t i = 0;
    for (; i + width <= out.size(); i += width) {
        vec re, im;
        hn::LoadInterleaved2(float_tag(), floats_of(x + i), re, im);
        const vec weight = load(weights + i);
        hn::StoreInterleaved2(re * weight, im * weight, float_tag(),
                              reinterpret_cast<float*>(&out[i]));
    }
    for (; i < out.size(); ++i)
        out[i] = x[i] * weights[i];
}

/// out = (out +) (conj) a b, where a is one value if `constant`.
template <bool accumulate, bool conjugate, bool constant>
HWY_INLINE void product_loop(const cfloat* a, const cfloat* b, std::span<cfloat> out)
{
#if HWY_TARGET == HWY_SCALAR
    for (size_t i = 0; i < out.size(); ++i) {
        const cfloat factor = a[constant ? 0 : i];
        out[i] =
            (accumulate ? out[i] : 0) + (conjugate ? std::conj(factor) : factor) * b[i];
    }
#else
    const vec signs =
        conjugate ? hn::OddEven(splat(-1), splat(1)) : hn::OddEven(splat(1), splat(-1));
    const vec fixed =
        constant ? hn::OddEven(splat(a->imag()), splat(a->real())) : splat(0);
    const auto add_product = [&](vec x, vec y, vec sum) HWY_ATTR {
        return hn::MulAdd(hn::DupOdd(x) * signs, hn::Reverse2(float_tag(), y),
                          hn::MulAdd(hn::DupEven(x), y, sum));
    };
    const float *const x = floats_of(a), *const y = floats_of(b);
    auto* const to = reinterpret_cast<float*>(out.data());
    const size_t left = 2 * out.size() % width, whole = 2 * out.size() - left;
    for (size_t i = 0; i < whole; i += width)
        store(add_product(constant ? fixed : load(x + i), load(y + i),
                          accumulate ? load(to + i) : splat(0)),
              to + i);
    if (left > 0)
        store_first(add_product(constant ? fixed : load_first(x + whole, left),
                                load_first(y + whole, left),
                                accumulate ? load_first(to + whole, left) : splat(0)),
                    to + whole, left);
#endif
}

void scaled_loop(const cfloat* x, cfloat factor, std::span<cfloat> sums)
{
    product_loop<true, false, true>(&factor, x, sums);
}

void conjugate_loop(const cfloat* a, const cfloat* b, std::span<cfloat> sums)
{
    product_loop<true, true, false>(a, b, sums);
}

void multiply_loop(const cfloat* a, const cfloat* b, std::span<cfloat> out)
{
    product_loop<false, false, false>(a, b, out);
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(power_loop);
HWY_EXPORT(block_loop);
HWY_EXPORT(phase_loop);
HWY_EXPORT(scaled_loop);
HWY_EXPORT(conjugate_loop);
HWY_EXPORT(multiply_loop);
HWY_EXPORT(weigh_loop);

void add_power(const cfloat* x, std::span<float> sums)
{
    HWY_DYNAMIC_DISPATCH(power_loop)(x, sums);
}

void add_block_energies(const cfloat* x, size_t block, std::span<float> sums)
{
    HWY_DYNAMIC_DISPATCH(block_loop)(x, block, sums);
}

void keep_phases(const cfloat* x, std::span<cfloat> out)
{
    HWY_DYNAMIC_DISPATCH(phase_loop)(x, out);
}

void add_scaled(const cfloat* x, cfloat factor, std::span<cfloat> sums)
{
    HWY_DYNAMIC_DISPATCH(scaled_loop)(x, factor, sums);
}

void add_products(const cfloat* a, const cfloat* b, std::span<cfloat> sums)
{
    HWY_DYNAMIC_DISPATCH(conjugate_loop)(a, b, sums);
}

void multiply(const cfloat* a, const cfloat* b, std::span<cfloat> out)
{
    HWY_DYNAMIC_DISPATCH(multiply_loop)(a, b, out);
}

void weigh(const cfloat* x, const float* weights, std::span<cfloat> out)
{
    HWY_DYNAMIC_DISPATCH(weigh_loop)(x, weights, out);
}

} // namespace gr::noncoherent::kernels
#endif
