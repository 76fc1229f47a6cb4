// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/joint_points.h"
#include "kernels/targets.h"

#include <numbers>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/joint_points.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

/// Each loop is compiled for four points, which then stay in registers, and with
/// `Bits` at 0 for any number of bits.
constexpr size_t usual_bits = 2;

template <size_t Bits>
constexpr size_t most_points = size_t{1} << (Bits > 0 ? Bits : max_label_bits);

template <size_t Bits>
HWY_INLINE size_t points_of(const point_table& table)
{
    return Bits > 0 ? most_points<Bits> : table.points();
}

template <size_t Bits>
void score_all(input_planes features,
               const cfloat* weights,
               const float* bias,
               const point_table& table)
{
    const size_t points = points_of<Bits>(table), count = features.size();
    vec metric[most_points<Bits>];
    for (size_t i = 0; i < table.symbols; i += width) {
        for (size_t p = 0; p < points; ++p)
            metric[p] = splat(bias[p]);
        for (size_t f = 0; f < count; ++f) {
            vec re, im;
            hn::LoadInterleaved2(float_tag(),
                                 reinterpret_cast<const float*>(features[f] + i), re, im);
            for (size_t p = 0; p < points; ++p) {
                const cfloat weight = weights[p * count + f];
                metric[p] = hn::MulAdd(re, splat(weight.real()),
                                       hn::MulAdd(im, splat(weight.imag()), metric[p]));
            }
        }
        vec best = metric[0], sum = metric[0];
        for (size_t p = 1; p < points; ++p) {
            best = hn::Max(best, metric[p]);
            sum = sum + metric[p];
        }
        const auto finite = hn::Abs(sum) < splat(1e37f);
        float* to = table.of(i);
        for (size_t p = 0; p < points; ++p) {
            const vec exponent =
                hn::Max((metric[p] - best) * splat(std::numbers::log2e), splat(-100));
            store(power_of_two(hn::IfThenElseZero(finite, exponent)), to + p * lanes);
        }
    }
}

/// Each point's likelihood times its prior probability.
template <size_t Bits>
HWY_INLINE void
weigh_points(const point_table& table, const float* priors, size_t i, vec* weight)
{
    weight[0] = splat(1);
    for (size_t bit = Bits > 0 ? Bits : table.bits, half = 1; bit-- > 0; half *= 2) {
        const vec odds = load(priors + bit * table.symbols + i);
        const vec one = reciprocal(odds + splat(1)), zero = odds * one;
        for (size_t p = 0; p < half; ++p) {
            weight[half + p] = weight[p] * one;
            weight[p] = weight[p] * zero;
        }
    }
    const float* likelihood = table.of(i);
    for (size_t p = 0; p < points_of<Bits>(table); ++p)
        weight[p] = weight[p] * load(likelihood + p * lanes);
}

/// Reads off the top bit and then folds it away, which halves the work for the next.
template <size_t Bits, bool max_log>
void fold_loop(const point_table& table, const float* priors, float* odds)
{
    vec weight[most_points<Bits>];
    for (size_t i = 0; i < table.symbols; i += width) {
        weigh_points<Bits>(table, priors, i, weight);
        for (size_t bit = 0, half = points_of<Bits>(table) / 2; half > 0;
             ++bit, half /= 2) {
            vec zero = splat(0), one = splat(0);
            for (size_t p = 0; p < half; ++p) {
                const vec a = weight[p], b = weight[half + p];
                zero = max_log ? hn::Max(zero, a) : zero + a;
                one = max_log ? hn::Max(one, b) : one + b;
                weight[p] = max_log ? hn::Max(a, b) : a + b;
            }
            const size_t at = bit * table.symbols + i;
            store(odds_of(zero, one * load(priors + at)), odds + at);
        }
    }
}

void odds_loop(const point_table& table, const float* priors, bool max_log, float* odds)
{
    max_log                    ? fold_loop<0, true>(table, priors, odds)
    : table.bits == usual_bits ? fold_loop<usual_bits, false>(table, priors, odds)
                               : fold_loop<0, false>(table, priors, odds);
}

template <size_t Bits>
void average_all(const point_table& table,
                 const float* priors,
                 const cfloat* values,
                 output_planes means)
{
    const size_t points = points_of<Bits>(table);
    vec weight[most_points<Bits>];
    for (size_t i = 0; i < table.symbols; i += width) {
        weigh_points<Bits>(table, priors, i, weight);
        vec sum = splat(1e-36f);
        for (size_t p = 0; p < points; ++p)
            sum = sum + weight[p];
        const vec scale = splat(1) / sum;
        for (size_t v = 0; v < means.size(); ++v) {
            vec re = splat(0), im = splat(0);
            for (size_t p = 0; p < points; ++p) {
                re = hn::MulAdd(weight[p], splat(values[v * points + p].real()), re);
                im = hn::MulAdd(weight[p], splat(values[v * points + p].imag()), im);
            }
            hn::StoreInterleaved2(re * scale, im * scale, float_tag(),
                                  reinterpret_cast<float*>(means[v] + i));
        }
    }
}

void score_loop(input_planes features,
                const cfloat* weights,
                const float* bias,
                const point_table& table)
{
    (table.bits == usual_bits ? score_all<usual_bits> : score_all<0>)(features, weights,
                                                                      bias, table);
}

void means_loop(const point_table& table,
                const float* priors,
                const cfloat* values,
                output_planes means)
{
    (table.bits == usual_bits ? average_all<usual_bits> : average_all<0>)(table, priors,
                                                                          values, means);
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(score_loop);
HWY_EXPORT(odds_loop);
HWY_EXPORT(means_loop);

void score_points(input_planes features,
                  std::span<const cfloat> weights,
                  std::span<const float> bias,
                  const point_table& table)
{
    HWY_DYNAMIC_DISPATCH(score_loop)(features, weights.data(), bias.data(), table);
}

void bit_odds(const point_table& table, const float* priors, bool max_log, float* odds)
{
    [[maybe_unused]] const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(odds_loop)(table, priors, max_log, odds);
}

void posterior_means(const point_table& table,
                     const float* priors,
                     std::span<const cfloat> values,
                     output_planes means)
{
    [[maybe_unused]] const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(means_loop)(table, priors, values.data(), means);
}

} // namespace gr::noncoherent::kernels
#endif
