// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/matrix.h"
#include "kernels/targets.h"

#include <algorithm>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/projection.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

void project_region(input_planes y,
                    const cfloat* weights,
                    const region& where,
                    output_planes out)
{
    volk_form::project(y, weights, where, out);
}

#else

/// L outputs by V vectors, held in registers. conj(w) y = Re(w) y - j Im(w) y, so the two
/// terms are summed apart and the inner loop needs no shuffle.
template <size_t L, size_t V, bool partial>
HWY_INLINE void project_tile(
    input_planes y, const cfloat* weights, size_t at, size_t floats, cfloat* const* out)
{
    vec by_real[L * V], by_imag[L * V];
    NONCOHERENT_UNROLL
    for (size_t i = 0; i < L * V; ++i)
        by_real[i] = by_imag[i] = splat(0);

    for (size_t n = 0; n < y.size(); ++n) {
        const auto* from = reinterpret_cast<const float*>(y[n] + at);
        vec x[V];
        NONCOHERENT_UNROLL
        for (size_t v = 0; v < V; ++v)
            x[v] = partial ? load_first(from, floats) : load(from + v * width);
        NONCOHERENT_UNROLL
        for (size_t i = 0; i < L * V; ++i) {
            const cfloat& w = weights[i / V * y.size() + n];
            by_real[i] = hn::MulAdd(splat(w.real()), x[i % V], by_real[i]);
            by_imag[i] = hn::MulAdd(splat(w.imag()), x[i % V], by_imag[i]);
        }
    }

    const vec signs = hn::OddEven(splat(-1), splat(1));
    NONCOHERENT_UNROLL
    for (size_t i = 0; i < L * V; ++i) {
        const vec sum =
            hn::MulAdd(hn::Reverse2(float_tag(), by_imag[i]), signs, by_real[i]);
        float* to = reinterpret_cast<float*>(out[i / V] + at) + i % V * width;
        partial ? store_first(sum, to, floats) : store(sum, to);
    }
}

/// Computes the outputs L at a time, and then the rest in smaller tiles.
template <size_t L>
void project_outputs(input_planes y,
                     const cfloat* weights,
                     const region& where,
                     output_planes out)
{
    constexpr size_t step = width / 2;
    constexpr size_t V =
        (many_registers ? 8 : 4) / std::max<size_t>(L, many_registers ? 2 : 1);
    for (; out.size() >= L; out = out.subspan(L), weights += L * y.size())
        for (size_t row = 0; row < where.rows; ++row) {
            size_t at = where.offset + row * where.stride;
            const size_t end = at + where.columns;
            for (; at + V * step <= end; at += V * step)
                project_tile<L, V, false>(y, weights, at, width, out.data());
            for (; at + step <= end; at += step)
                project_tile<L, 1, false>(y, weights, at, width, out.data());
            if (at < end)
                project_tile<L, 1, true>(y, weights, at, 2 * (end - at), out.data());
        }
    if constexpr (L > 1)
        project_outputs<L / 2>(y, weights, where, out);
}

void project_region(input_planes y,
                    const cfloat* weights,
                    const region& where,
                    output_planes out)
{
    project_outputs<many_registers ? 4 : 2>(y, weights, where, out);
}

#endif

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(project_region);

namespace {

/// Many planes are more streams than the prefetcher follows, and a scheduler's all start
/// in the same cache set. Copied a piece at a time, they stay in cache for every output.
void project_in_pieces(input_planes y,
                       const cfloat* weights,
                       const region& where,
                       output_planes out)
{
    constexpr size_t piece = 256;
    thread_local plane_buffer packed;
    packed.resize(y.size(), piece);
    for (size_t row = 0; row < where.rows; ++row)
        for (size_t column = 0; column < where.columns; column += piece) {
            const size_t at = where.offset + row * where.stride + column,
                         count = std::min(piece, where.columns - column);
            for (size_t n = 0; n < y.size(); ++n)
                std::copy_n(y[n] + at, count, packed[n]);
            HWY_DYNAMIC_DISPATCH(project_region)
            (packed.in(), weights, {0, count}, advanced(out, at));
        }
}

} // namespace

void project(input_planes y,
             std::span<const cfloat> weights,
             const region& where,
             output_planes out)
{
    if (volk_form::selected())
        volk_form::project(y, weights.data(), where, out);
    else if (y.size() > 16 && out.size() > 8)
        project_in_pieces(y, weights.data(), where, out);
    else
        HWY_DYNAMIC_DISPATCH(project_region)(y, weights.data(), where, out);
}

} // namespace gr::noncoherent::kernels
#endif
