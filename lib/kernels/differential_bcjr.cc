// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"
#include "kernels/tiles.h"

#include <array>
#include <bit>
#include <complex>
#include <numbers>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/differential_bcjr.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

/// M-ary differential PSK on a grid of P phases. An advance of d moves the state d P / M
/// on.
template <unsigned M, unsigned P>
class phase_trellis
{
public:
    HWY_INLINE phase_trellis() {}

    void
    run(size_t T, const float* metric, const float* prior, float* extrinsic, float* soft)
    {
        weigh_phases(T, metric);
        forward(T, prior);

        vec beta[P];
        NONCOHERENT_UNROLL
        for (unsigned p = 0; p < P; ++p)
            beta[p] = splat(1);
        for (size_t t = T; t-- > 0;) {
            write_mean(d_alpha[t], beta, soft + 2 * t * lanes);
            if (t > 0)
                backward(t, prior + (t - 1) * bits * lanes, beta,
                         extrinsic + (t - 1) * bits * lanes);
        }
    }

private:
    static constexpr unsigned bits = std::bit_width(M) - 1;
    static constexpr unsigned hop = P / M;

    static constexpr bool is_one(unsigned advance, unsigned bit)
    {
        return ((advance ^ (advance >> 1)) >> (bits - 1 - bit)) & 1;
    }

    using point_table = std::array<std::complex<float>, P / 2>;

    /// Filled on first use: code in this namespace may run only where its instructions
    /// do.
    static const point_table& half_circle()
    {
        static const point_table table = [] {
            point_table points;
            for (unsigned p = 0; p < P / 2; ++p)
                points[p] = std::polar(1.0, 2 * std::numbers::pi * p / P);
            return points;
        }();
        return table;
    }

    /// The prior weight of an advance, from every bit but `skipped`.
    static HWY_INLINE vec weight(const float* prior,
                                 unsigned advance,
                                 unsigned skipped = bits)
    {
        vec product = splat(1);
        NONCOHERENT_UNROLL
        for (unsigned bit = 0; bit < bits; ++bit)
            if (bit != skipped && !is_one(advance, bit))
                product = product * load(prior + bit * lanes);
        return product;
    }

    static HWY_INLINE vec inverse_sum(const vec* values)
    {
        vec sums[4] = {values[0], values[1], values[2], values[3] + splat(1e-30f)};
        NONCOHERENT_UNROLL
        for (unsigned p = 4; p < P; ++p)
            sums[p % 4] = sums[p % 4] + values[p];
        return reciprocal((sums[0] + sums[1]) + (sums[2] + sums[3]));
    }

    /// gamma[t][p] = exp(Re(conj(point p) m_t)); opposite points have inverse weights.
    HWY_INLINE void weigh_phases(size_t T, const float* metric)
    {
        constexpr float strongest = strongest_metric_per_bit * bits;
        vec peak = splat(strongest * strongest);
        for (size_t t = 0; t < T; ++t) {
            const vec re = load(metric + 2 * t * lanes),
                      im = load(metric + (2 * t + 1) * lanes);
            peak = hn::Max(peak, hn::MulAdd(re, re, im * im));
        }
        const vec scale =
            splat(strongest * std::numbers::log2e_v<float>) / hn::Sqrt(peak);
        for (size_t t = 0; t < T; ++t) {
            const vec re = load(metric + 2 * t * lanes) * scale;
            const vec im = load(metric + (2 * t + 1) * lanes) * scale;
            NONCOHERENT_UNROLL
            for (unsigned p = 0; p < P / 2; ++p) {
                d_gamma[t][p] = power_of_two(hn::MulAdd(re, splat(d_points[p].real()),
                                                        im * splat(d_points[p].imag())));
                d_gamma[t][p + P / 2] = reciprocal(d_gamma[t][p]);
            }
        }
    }

    HWY_INLINE void forward(size_t T, const float* prior)
    {
        NONCOHERENT_UNROLL
        for (unsigned p = 0; p < P; ++p)
            d_alpha[0][p] = d_gamma[0][p];
        for (size_t t = 1; t < T; ++t, prior += bits * lanes) {
            const vec* last = d_alpha[t - 1];
            vec weights[M];
            normalised_weights(prior, inverse_sum(last), weights);
            NONCOHERENT_UNROLL
            for (unsigned p = 0; p < P; ++p) {
                vec sum = last[p] * weights[0];
                NONCOHERENT_UNROLL
                for (unsigned d = 1; d < M; ++d)
                    sum = hn::MulAdd(last[(p + P - d * hop) % P], weights[d], sum);
                d_alpha[t][p] = sum * d_gamma[t][p];
            }
        }
    }

    /// The advances' prior probabilities, times `scale`.
    static HWY_INLINE void normalised_weights(const float* prior, vec scale, vec* weights)
    {
        vec sum = splat(1);
        NONCOHERENT_UNROLL
        for (unsigned bit = 0; bit < bits; ++bit)
            sum = hn::MulAdd(sum, load(prior + bit * lanes), sum);
        const vec inverse = reciprocal(sum);
        NONCOHERENT_UNROLL
        for (unsigned d = 0; d < M; ++d)
            weights[d] = (weight(prior, d) * inverse) * scale;
    }

    /// Decides the bits between symbols t - 1 and t, and moves beta back over them.
    HWY_INLINE void backward(size_t t, const float* prior, vec* beta, float* extrinsic)
    {
        vec ahead[P], mass[M], weights[M];
        NONCOHERENT_UNROLL
        for (unsigned p = 0; p < P; ++p)
            ahead[p] = beta[p] * d_gamma[t][p];
        const vec scale = inverse_sum(ahead);
        normalised_weights(prior, scale, weights);

        NONCOHERENT_UNROLL
        for (unsigned p = 0; p < P; ++p) {
            NONCOHERENT_UNROLL
            for (unsigned d = 0; d < M; ++d) {
                const vec next = ahead[(p + d * hop) % P], last = d_alpha[t - 1][p];
                mass[d] = p == 0 ? last * next : hn::MulAdd(last, next, mass[d]);
                beta[p] =
                    d == 0 ? weights[d] * next : hn::MulAdd(weights[d], next, beta[p]);
            }
        }
        NONCOHERENT_UNROLL
        for (unsigned bit = 0; bit < bits; ++bit) {
            vec given[2] = {splat(0), splat(0)};
            NONCOHERENT_UNROLL
            for (unsigned d = 0; d < M; ++d)
                given[is_one(d, bit)] = hn::MulAdd(mass[d] * scale, weight(prior, d, bit),
                                                   given[is_one(d, bit)]);
            store(odds_of(given[0], given[1]), extrinsic + bit * lanes);
        }
    }

    HWY_INLINE void write_mean(const vec* alpha, const vec* beta, float* soft) const
    {
        vec posterior[P], re = splat(0), im = splat(0);
        NONCOHERENT_UNROLL
        for (unsigned p = 0; p < P; ++p)
            posterior[p] = alpha[p] * beta[p];
        NONCOHERENT_UNROLL
        for (unsigned p = 0; p < P / 2; ++p) {
            const vec excess = posterior[p] - posterior[p + P / 2];
            re = hn::MulAdd(excess, splat(d_points[p].real()), re);
            im = hn::MulAdd(excess, splat(d_points[p].imag()), im);
        }
        const vec scale = inverse_sum(posterior);
        store(re * scale, soft);
        store(im * scale, soft + lanes);
    }

    const point_table& d_points = half_circle();
    vec d_gamma[max_tile_size][P];
    vec d_alpha[max_tile_size][P];
};

template <unsigned M, unsigned P>
void demodulate_lanes(
    size_t T, const float* metric, const float* prior, float* extrinsic, float* soft)
{
    phase_trellis<M, P> trellis;
    for (size_t lane = 0; lane < lanes; lane += width)
        trellis.run(T, metric + lane, prior + lane, extrinsic + lane, soft + lane);
}

void demodulate_tiles(unsigned order,
                      unsigned phases,
                      size_t T,
                      const float* metric,
                      const float* prior,
                      float* extrinsic,
                      float* soft)
{
    if (order == 2 && phases == 12)
        demodulate_lanes<2, 12>(T, metric, prior, extrinsic, soft);
    else if (order == 4 && phases == 12)
        demodulate_lanes<4, 12>(T, metric, prior, extrinsic, soft);
    else if (order == 4 && phases == 20)
        demodulate_lanes<4, 20>(T, metric, prior, extrinsic, soft);
    else if (order == 8 && phases == 24)
        demodulate_lanes<8, 24>(T, metric, prior, extrinsic, soft);
    else if (order == 2 && phases == 4)
        demodulate_lanes<2, 4>(T, metric, prior, extrinsic, soft);
    else if (order == 4 && phases == 4)
        demodulate_lanes<4, 4>(T, metric, prior, extrinsic, soft);
    else if (order == 8 && phases == 8)
        demodulate_lanes<8, 8>(T, metric, prior, extrinsic, soft);
    else
        throw std::invalid_argument(
            "the tile kernel is not compiled for this phase grid");
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(demodulate_tiles);

void differential_bcjr(unsigned order,
                       unsigned phases,
                       size_t T,
                       const float* metric,
                       const float* prior,
                       float* extrinsic,
                       float* soft)
{
    HWY_DYNAMIC_DISPATCH(demodulate_tiles)
    (order, phases, T, metric, prior, extrinsic, soft);
}

} // namespace gr::noncoherent::kernels
#endif
