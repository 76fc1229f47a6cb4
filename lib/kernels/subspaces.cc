// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/subspaces.h"
#include "kernels/targets.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <numbers>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/subspaces.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

void products_of_tiles(input_planes y,
                       size_t T,
                       const int32_t* positions,
                       float* products)
{
    const hn::RebindToSigned<float_tag> int_tag;
    std::fill_n(products, T * T * lanes, 0);
    for (size_t lane = 0; lane < lanes; lane += width) {
        const auto at = [&](size_t t, size_t u) {
            return products + (t * T + u) * lanes + lane;
        };
        vec re[32], im[32], energy = splat(0);
        for (const cfloat* plane : y)
            for (size_t u = 0; u < T; ++u) {
                const auto* floats = reinterpret_cast<const float*>(plane);
                const auto index =
                    hn::ShiftLeft<1>(hn::LoadU(int_tag, positions + u * lanes + lane));
                re[u] = hn::GatherIndex(float_tag(), floats, index);
                im[u] = hn::GatherIndex(float_tag(), floats + 1, index);
                const vec power = hn::MulAdd(re[u], re[u], im[u] * im[u]);
                energy = energy + power;
                store(load(at(u, u)) + power, at(u, u));
                for (size_t t = 0; t < u; ++t) {
                    store(hn::MulAdd(re[t], re[u],
                                     hn::MulAdd(im[t], im[u], load(at(t, u)))),
                          at(t, u));
                    store(hn::NegMulAdd(re[t], im[u],
                                        hn::MulAdd(im[t], re[u], load(at(u, t)))),
                          at(u, t));
                }
            }
        const auto sound = energy < splat(1e30f);
        if (!hn::AllTrue(float_tag(), sound))
            for (size_t i = 0; i < T * T; ++i)
                store(hn::IfThenElseZero(sound, load(at(0, i))), at(0, i));
    }
}

HWY_INLINE int32_t first_highest(const float* scores, size_t count)
{
    vec peak = load(scores);
    for (size_t c = width; c < count; c += width)
        peak = hn::Max(peak, load(scores + c));
    peak = hn::MaxOfLanes(float_tag(), peak);
    size_t best = 0;
    for (size_t c = count; c > 0; c -= width) {
        const intptr_t found =
            hn::FindFirstTrue(float_tag(), load(scores + c - width) == peak);
        best = found < 0 ? best : c - width + found;
    }
    return static_cast<int32_t>(best);
}

/// Candidates lie along the vector. Four tiles go side by side, to hide the FMA's
/// latency.
void score_own(const score_terms& terms,
               const float* products,
               const float* const* tables,
               size_t candidates,
               size_t pitch,
               float* scores,
               int32_t* best)
{
    constexpr size_t together = 4;
    const size_t count = terms.products;
    for (size_t tile = 0; tile < lanes; tile += together)
        for (size_t c = 0; c < candidates; c += width) {
            const size_t first = c / lanes * (count + 1) * lanes + c % lanes;
            vec sums[together];
            std::fill_n(sums, together, splat(0));
            for (size_t p = 0; p < count; ++p) {
                NONCOHERENT_UNROLL
                for (size_t i = 0; i < together; ++i)
                    sums[i] =
                        hn::MulAdd(splat(products[p * lanes + tile + i]),
                                   load(tables[tile + i] + first + p * lanes), sums[i]);
            }
            NONCOHERENT_UNROLL
            for (size_t i = 0; i < together; ++i)
                store(hn::MulAdd(sums[i], splat(terms.scale),
                                 load(tables[tile + i] + first + count * lanes) *
                                     splat(terms.antennas)),
                      scores + (tile + i) * pitch + c);
        }

    for (size_t tile = 0; tile < lanes; ++tile)
        best[tile] = first_highest(scores + tile * pitch, candidates);
}

float take_highest(std::span<float> scores, std::span<int32_t> places)
{
    for (int32_t& place : places) {
        place = first_highest(scores.data(), scores.size());
        // A whole vector is stored, since the next pass would stall on a lone float.
        float* const holder = &scores[place / width * width];
        store(hn::IfThenElse(hn::Iota(float_tag(), 0) == splat(place % width),
                             splat(-HUGE_VALF), load(holder)),
              holder);
    }
    return scores[first_highest(scores.data(), scores.size())];
}

size_t find_above(std::span<const float> scores, float threshold, int32_t* places)
{
    size_t count = 0;
    for (size_t c = 0; c < scores.size(); c += width) {
        uint8_t mask[8] = {};
        hn::StoreMaskBits(float_tag(), load(&scores[c]) > splat(threshold), mask);
        for (unsigned bits = mask[0] | mask[1] << 8; bits != 0; bits &= bits - 1)
            places[count++] = static_cast<int32_t>(c) + std::countr_zero(bits);
    }
    return count;
}

/// Tiles lie along the vector. Returns the highest of the `rows` scores.
template <size_t rows>
HWY_INLINE vec score_rows(const score_terms& terms,
                          const float* products,
                          const float* table,
                          float* scores)
{
    const size_t pitch = terms.products + 1;
    vec sums[rows], peak = splat(std::numeric_limits<float>::lowest());
    std::fill_n(sums, rows, splat(0));
    for (size_t p = 0; p < terms.products; ++p) {
        const vec product = load(products + p * lanes);
        NONCOHERENT_UNROLL
        for (size_t i = 0; i < rows; ++i)
            sums[i] = hn::MulAdd(product, splat(table[i * pitch + p]), sums[i]);
    }
    NONCOHERENT_UNROLL
    for (size_t i = 0; i < rows; ++i) {
        const vec score =
            hn::MulAdd(sums[i], splat(terms.scale),
                       splat(table[i * pitch + terms.products] * terms.antennas));
        store(score, scores + i * lanes);
        peak = hn::Max(peak, score);
    }
    return peak;
}

/// Overflowed scores give the least value too.
HWY_INLINE vec relative_likelihood(vec score, vec peak)
{
    const vec bits = (score - peak) * splat(std::numbers::log2e_v<float>);
    return power_of_two(hn::IfThenElse(bits > splat(-50), bits, splat(-50)));
}

void score_shared(const score_terms& terms,
                  const float* products,
                  std::span<const float> table,
                  float* likelihoods,
                  float* peaks)
{
    const size_t pitch = terms.products + 1, count = table.size() / pitch;
    for (size_t lane = 0; lane < lanes; lane += width) {
        float* const out = likelihoods + lane;
        const vec floor = load(peaks + lane);
        vec peak = floor;
        size_t h = 0;
        for (; h + 8 <= count; h += 8)
            peak = hn::Max(peak, score_rows<8>(terms, products + lane, &table[h * pitch],
                                               out + h * lanes));
        for (; h < count; ++h)
            peak = hn::Max(peak, score_rows<1>(terms, products + lane, &table[h * pitch],
                                               out + h * lanes));
        store(peak, peaks + lane);
        const vec shared = relative_likelihood(floor, peak);
        for (h = 0; h < count; ++h)
            store(relative_likelihood(load(out + h * lanes), peak) + shared,
                  out + h * lanes);
    }
}

void sum_others(const float* likelihoods,
                std::span<const float> before,
                std::span<const float> after,
                std::span<float> sums)
{
    std::fill(sums.begin(), sums.end(), 0);
    for (size_t a = 0; a < before.size(); a += lanes)
        for (size_t i = 0; i < sums.size(); i += lanes, likelihoods += after.size())
            for (size_t lane = 0; lane < lanes; lane += width) {
                vec sum = splat(0);
                for (size_t b = lane; b < after.size(); b += lanes)
                    sum = hn::MulAdd(load(likelihoods + b), load(&after[b]), sum);
                store(hn::MulAdd(sum, load(&before[a + lane]), load(&sums[i + lane])),
                      &sums[i + lane]);
            }
}

void extend(const float* odds, size_t bits, size_t count, float* probabilities)
{
    for (size_t bit = bits, half = count * lanes; bit-- > 0; half *= 2)
        for (size_t lane = 0; lane < lanes; lane += width) {
            const vec ratio = load(odds + bit * lanes + lane),
                      share = reciprocal(ratio + splat(1));
            for (size_t at = lane; at < half; at += lanes) {
                const vec one = load(probabilities + at) * share;
                store(one * ratio, probabilities + at);
                store(one, probabilities + half + at);
            }
        }
}

void extrinsics(const float* likelihoods,
                const float* odds,
                size_t bits,
                float* extrinsic)
{
    float posterior[256 * lanes];
    std::fill_n(posterior, lanes, 1);
    extend(odds, bits, 1, posterior);
    for (size_t i = 0; i < lanes << bits; i += width)
        store(load(posterior + i) * load(likelihoods + i), posterior + i);

    // Summing over the first bit leaves the posterior of the others.
    for (size_t bit = 0, half = (lanes << bits) / 2; bit < bits; ++bit, half /= 2)
        for (size_t lane = 0; lane < lanes; lane += width) {
            vec zeros = splat(0), ones = splat(0);
            for (size_t at = lane; at < half; at += lanes) {
                const vec zero = load(posterior + at), one = load(posterior + half + at);
                zeros = zeros + zero;
                ones = ones + one;
                store(zero + one, posterior + at);
            }
            store(odds_of(zeros, ones * load(odds + bit * lanes + lane)),
                  extrinsic + bit * lanes + lane);
        }
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(products_of_tiles);
HWY_EXPORT(score_own);
HWY_EXPORT(take_highest);
HWY_EXPORT(find_above);
HWY_EXPORT(score_shared);
HWY_EXPORT(sum_others);
HWY_EXPORT(extend);
HWY_EXPORT(extrinsics);

void tile_products(input_planes y, size_t T, const int32_t* positions, float* products)
{
    HWY_DYNAMIC_DISPATCH(products_of_tiles)(y, T, positions, products);
}

void score_candidates(const score_terms& terms,
                      const float* products,
                      const float* const* tables,
                      size_t candidates,
                      size_t pitch,
                      float* scores,
                      int32_t* best)
{
    HWY_DYNAMIC_DISPATCH(score_own)
    (terms, products, tables, candidates, pitch, scores, best);
}

float take_best(std::span<float> scores, std::span<int32_t> places)
{
    return HWY_DYNAMIC_DISPATCH(take_highest)(scores, places);
}

size_t places_above(std::span<const float> scores, float threshold, int32_t* places)
{
    return HWY_DYNAMIC_DISPATCH(find_above)(scores, threshold, places);
}

void score_hypotheses(const score_terms& terms,
                      const float* products,
                      std::span<const float> table,
                      float* likelihoods,
                      float* peaks)
{
    HWY_DYNAMIC_DISPATCH(score_shared)(terms, products, table, likelihoods, peaks);
}

void sum_over_others(const float* likelihoods,
                     std::span<const float> before,
                     std::span<const float> after,
                     std::span<float> sums)
{
    HWY_DYNAMIC_DISPATCH(sum_others)(likelihoods, before, after, sums);
}

void extend_labels(const float* odds, size_t bits, size_t count, float* probabilities)
{
    HWY_DYNAMIC_DISPATCH(extend)(odds, bits, count, probabilities);
}

void label_extrinsics(const float* likelihoods,
                      const float* odds,
                      size_t bits,
                      float* extrinsic)
{
    HWY_DYNAMIC_DISPATCH(extrinsics)(likelihoods, odds, bits, extrinsic);
}

} // namespace gr::noncoherent::kernels
#endif
