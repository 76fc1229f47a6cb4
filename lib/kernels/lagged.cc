// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lagged.h"
#include "kernels/targets.h"

#include <algorithm>
#include <span>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/lagged.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

/// Samples taken at a time: two planes of them, as doubles, stay in the first cache.
constexpr size_t piece = 512;

/// Writes the real parts, and `pitch` further on the imaginary ones, with zeros after
/// them for a last vector to read.
void widen(const cfloat* from, size_t count, double* to, size_t pitch)
{
    for (size_t t = 0; t < count; ++t) {
        to[t] = from[t].real();
        to[pitch + t] = from[t].imag();
    }
    std::fill_n(to + count, doubles, 0);
    std::fill_n(to + pitch + count, doubles, 0);
}

/// Adds `Lags` lags of one pair of widened planes to sums that lie `stride` apart.
template <size_t Lags>
HWY_INLINE void add_lags(const double* a,
                         const double* b,
                         size_t pitch,
                         size_t count,
                         cdouble* sums,
                         size_t stride)
{
    const double_tag tag;
    hn::Vec<double_tag> real[Lags], imag[Lags];
    NONCOHERENT_UNROLL
    for (size_t lag = 0; lag < Lags; ++lag)
        real[lag] = imag[lag] = hn::Zero(tag);
    for (size_t t = 0; t < count; t += doubles) {
        const auto a_real = hn::LoadU(tag, a + t), a_imag = hn::LoadU(tag, a + pitch + t);
        NONCOHERENT_UNROLL
        for (size_t lag = 0; lag < Lags; ++lag) {
            const auto b_real = hn::LoadU(tag, b + t - lag),
                       b_imag = hn::LoadU(tag, b + pitch + t - lag);
            real[lag] = hn::MulAdd(a_real, b_real, hn::MulAdd(a_imag, b_imag, real[lag]));
            imag[lag] =
                hn::MulAdd(a_imag, b_real, hn::NegMulAdd(a_real, b_imag, imag[lag]));
        }
    }
    NONCOHERENT_UNROLL
    for (size_t lag = 0; lag < Lags; ++lag)
        sums[lag * stride] += cdouble(hn::GetLane(hn::SumOfLanes(tag, real[lag])),
                                      hn::GetLane(hn::SumOfLanes(tag, imag[lag])));
}

void lagged_loop(input_planes a, input_planes b, size_t count, size_t lags, cdouble* sums)
{
    constexpr size_t group = 4; // lags at a time: eight sums fill the multipliers
    const size_t pitch = (piece + lags) / doubles * doubles + 2 * doubles;
    const size_t pairs = a.size() * b.size();
    thread_local volk::vector<double> wide;
    wide.resize(2 * pitch * (a.size() + 1));
    double* const lagging = &wide[2 * pitch * a.size()];

    for (size_t first = 0; first < count; first += piece) {
        const size_t length = std::min(piece, count - first);
        for (size_t i = 0; i < a.size(); ++i)
            widen(a[i] + first, length, &wide[2 * pitch * i], pitch);
        for (size_t j = 0; j < b.size(); ++j) {
            widen(b[j] + first - (lags - 1), length + lags - 1, lagging, pitch);
            for (size_t i = 0; i < a.size(); ++i) {
                const double* leading = &wide[2 * pitch * i];
                cdouble* sum = sums + i * b.size() + j;
                size_t lag = 0;
                for (; lag + group <= lags; lag += group)
                    add_lags<group>(leading, lagging + (lags - 1 - lag), pitch, length,
                                    sum + lag * pairs, pairs);
                for (; lag < lags; ++lag)
                    add_lags<1>(leading, lagging + (lags - 1 - lag), pitch, length,
                                sum + lag * pairs, pairs);
            }
        }
    }
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(lagged_loop);

void lagged_products(
    input_planes a, input_planes b, size_t count, size_t lags, std::span<cdouble> sums)
{
    std::fill(sums.begin(), sums.end(), 0);
    HWY_DYNAMIC_DISPATCH(lagged_loop)(a, b, count, lags, sums.data());
}

} // namespace gr::noncoherent::kernels
#endif
