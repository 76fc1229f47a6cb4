// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"
#include "kernels/tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/combine_modes.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

struct complex_vec {
    vec re, im;

    HWY_INLINE complex_vec() {}
    HWY_INLINE complex_vec(vec real, vec imag) : re(real), im(imag) {}
};

HWY_INLINE complex_vec load_symbol(const float* from, size_t t)
{
    return {load(from + 2 * t * lanes), load(from + (2 * t + 1) * lanes)};
}

/// sum + conj(a) b
HWY_INLINE complex_vec add_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return {hn::MulAdd(a.re, b.re, hn::MulAdd(a.im, b.im, sum.re)),
            hn::MulAdd(a.re, b.im, hn::NegMulAdd(a.im, b.re, sum.im))};
}

HWY_INLINE vec add_power(vec sum, complex_vec a)
{
    return hn::MulAdd(a.re, a.re, hn::MulAdd(a.im, a.im, sum));
}

/// g = Z conj(s). Returns |g|^2.
HWY_INLINE vec
fit_channel(size_t count, size_t T, const float* modes, const float* s, complex_vec* g)
{
    vec power = splat(0);
    for (size_t l = 0; l < count; ++l) {
        complex_vec sum{splat(0), splat(0)};
        for (size_t t = 0; t < T; ++t)
            sum = add_product(sum, load_symbol(s, t), load_symbol(modes, l * T + t));
        g[l] = sum;
        power = add_power(power, sum);
    }
    return power;
}

/// out_t = scale g^H z_t. Returns |out|^2.
HWY_INLINE vec apply_channel(size_t count,
                             size_t T,
                             const float* modes,
                             const complex_vec* g,
                             vec scale,
                             float* out)
{
    vec power = splat(0);
    for (size_t t = 0; t < T; ++t) {
        complex_vec sum{splat(0), splat(0)};
        for (size_t l = 0; l < count; ++l)
            sum = add_product(sum, g[l], load_symbol(modes, l * T + t));
        sum = {sum.re * scale, sum.im * scale};
        store(sum.re, out + 2 * t * lanes);
        store(sum.im, out + (2 * t + 1) * lanes);
        power = add_power(power, sum);
    }
    return power;
}

/// Power iteration from the tile's strongest mode. Leaves a unit vector in g, and returns
/// the energy along it.
HWY_INLINE vec dominant_vector(
    size_t count, size_t T, const float* modes, complex_vec* g, float* scratch)
{
    vec energy[max_modes], most = splat(0);
    for (size_t l = 0; l < count; ++l) {
        energy[l] = splat(0);
        for (size_t t = 0; t < T; ++t)
            energy[l] = add_power(energy[l], load_symbol(modes, l * T + t));
        most = hn::Max(most, energy[l]);
    }
    for (size_t l = 0; l < count; ++l)
        g[l] = {hn::IfThenElseZero(energy[l] >= most, splat(1)), splat(0)};
    if (count == 1)
        return most;

    constexpr int rounds = 2;
    for (int round = 0; round < rounds; ++round) {
        apply_channel(count, T, modes, g, reciprocal(most + splat(1e-12f)), scratch);
        const vec power = fit_channel(count, T, modes, scratch, g);
        const vec scale = splat(1) / hn::Sqrt(power + splat(1e-30f));
        for (size_t l = 0; l < count; ++l)
            g[l] = {g[l].re * scale, g[l].im * scale};
    }
    return apply_channel(count, T, modes, g, splat(1), scratch);
}

/// m_t from the channel that the soft symbols give, less most of symbol t's own term in
/// it.
HWY_INLINE void combine_with_symbols(
    size_t count, size_t T, const float* modes, const float* soft, float* metric)
{

    complex_vec g[max_modes];
    const vec scale = splat(2.0f / T);
    const vec g_power = fit_channel(count, T, modes, soft, g) * scale * scale;
    apply_channel(count, T, modes, g, scale, metric);
    const vec kept = splat(2.0f / 3) * reciprocal(g_power + splat(1e-12f));
    for (size_t t = 0; t < T; ++t) {
        vec own = hn::Neg(add_power(splat(0), load_symbol(metric, t)) * kept);
        for (size_t l = 0; l < count; ++l)
            own = add_power(own, load_symbol(modes, l * T + t));
        for (const size_t at : {2 * t * lanes, (2 * t + 1) * lanes})
            store(hn::NegMulAdd(own * scale, load(soft + at), load(metric + at)),
                  metric + at);
    }
}

void combine_tiles(
    size_t count, size_t T, const float* modes, const float* soft, float* metric)
{
    const vec per_symbol = splat(1.0f / T);
    complex_vec g[max_modes];
    for (size_t lane = 0; lane < lanes; lane += width) {
        if (soft != nullptr) {
            combine_with_symbols(count, T, modes + lane, soft + lane, metric + lane);
            continue;
        }
        // Noise of up to unit power is part of the energy, but a faded tile still counts.
        const vec power =
            dominant_vector(count, T, modes + lane, g, metric + lane) * per_symbol;
        const vec amplitude = hn::Sqrt(hn::Max(power - splat(0.8f), power * splat(0.3f)));
        apply_channel(count, T, modes + lane, g, amplitude + amplitude, metric + lane);
    }
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(combine_tiles);

void combine_modes(
    size_t count, size_t T, const float* modes, const float* soft, float* metric)
{
    HWY_DYNAMIC_DISPATCH(combine_tiles)(count, T, modes, soft, metric);
}

} // namespace gr::noncoherent::kernels
#endif
