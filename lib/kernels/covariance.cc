// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/matrix.h"
#include "kernels/targets.h"

#include <algorithm>
#include <complex>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/covariance.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

void add_products(
    input_planes a, input_planes b, const region& where, bool lower_only, cdouble* sums)
{
    volk_form::correlate(a, b, where, lower_only, sums);
}

#else

template <typename Tag>
HWY_INLINE cfloat sum_of_samples(Tag tag, hn::Vec<Tag> samples)
{
    if constexpr (hn::MaxLanes(Tag()) > 2) {
        const hn::Half<Tag> half;
        return sum_of_samples(half, hn::LowerHalf(half, samples) +
                                        hn::UpperHalf(half, samples));
    } else {
        float parts[2];
        hn::StoreU(samples, tag, parts);
        return {parts[0], parts[1]};
    }
}

/// The sums of I x J pairs of planes, held in registers. Samples stay interleaved: the
/// lanes of a * b add up to Re(a conj(b)), and those of a * swapped(b), with alternating
/// signs, to the imaginary part. A tile on the diagonal skips its upper half.
template <size_t I, size_t J, bool diagonal>
struct product_tile {
    vec real[I][J];
    vec imag[I][J];

    HWY_INLINE product_tile() {}

    template <bool partial>
    HWY_INLINE void
    add(const cfloat* const* a, const cfloat* const* b, size_t at, size_t floats)
    {
        vec x[I];
        NONCOHERENT_UNROLL
        for (size_t i = 0; i < I; ++i) {
            const auto* from = reinterpret_cast<const float*>(a[i] + at);
            x[i] = partial ? load_first(from, floats) : load(from);
        }
        NONCOHERENT_UNROLL
        for (size_t j = 0; j < J; ++j) {
            const auto* from = reinterpret_cast<const float*>(b[j] + at);
            const vec y = diagonal  ? x[j % I]
                          : partial ? load_first(from, floats)
                                    : load(from);
            const vec swapped = hn::Reverse2(float_tag(), y);
            NONCOHERENT_UNROLL
            for (size_t i = diagonal ? j : 0; i < I; ++i) {
                real[i][j] = hn::MulAdd(x[i], y, real[i][j]);
                if (!diagonal || i != j)
                    imag[i][j] = hn::MulAdd(x[i], swapped, imag[i][j]);
            }
        }
    }

    /// Real parts go to the even lanes and imaginary parts to the odd, to be added up
    /// together.
    HWY_INLINE cfloat sum(size_t i, size_t j) const
    {
        const vec crossed =
            hn::Reverse2(float_tag(), hn::OddEven(real[i][j], imag[i][j]));
        return sum_of_samples(float_tag(),
                              hn::MulAdd(crossed, hn::OddEven(splat(-1), splat(1)),
                                         hn::OddEven(imag[i][j], real[i][j])));
    }
};

template <size_t I, size_t J, bool diagonal = false>
void add_tile(const cfloat* const* a,
              const cfloat* const* b,
              const region& where,
              cdouble* sums,
              size_t pitch)
{
    constexpr size_t step = width / 2;
    product_tile<I, J, diagonal> tile;
    NONCOHERENT_UNROLL
    for (size_t n = 0; n < I * J; ++n)
        tile.real[n / J][n % J] = tile.imag[n / J][n % J] = splat(0);

    for (size_t row = 0; row < where.rows; ++row) {
        size_t at = where.offset + row * where.stride;
        const size_t end = at + where.columns;
        for (; at + step <= end; at += step)
            tile.template add<false>(a, b, at, width);
        if (at < end)
            tile.template add<true>(a, b, at, 2 * (end - at));
    }

    NONCOHERENT_UNROLL
    for (size_t n = 0; n < I * J; ++n) {
        const size_t i = n / J, j = n % J;
        if (!diagonal || j <= i)
            sums[i * pitch + j] += tile.sum(i, j);
    }
}

/// Adds the rows from `first` on, I at a time, and then the rest in smaller tiles.
template <size_t I>
void add_rows(input_planes a,
              input_planes b,
              size_t first,
              const region& where,
              bool lower_only,
              cdouble* sums)
{
    const size_t pitch = b.size();
    for (; first + I <= a.size(); first += I) {
        cdouble* row = sums + first * pitch;
        const size_t columns = lower_only ? first : b.size();
        size_t j = 0;
        // Three columns fill 30 registers. Four that are left go as two pairs.
        if constexpr (I == 4)
            for (; j + 3 <= columns && j + 4 != columns; j += 3)
                add_tile<I, 3>(&a[first], &b[j], where, row + j, pitch);
        for (; j + 2 <= columns; j += 2)
            add_tile<I, 2>(&a[first], &b[j], where, row + j, pitch);
        if (j < columns)
            add_tile<I, 1>(&a[first], &b[j], where, row + j, pitch);
        if (lower_only)
            add_tile<I, I, true>(&a[first], &a[first], where, row + first, pitch);
    }
    if constexpr (I > 1)
        add_rows<I / 2>(a, b, first, where, lower_only, sums);
}

void add_products(
    input_planes a, input_planes b, const region& where, bool lower_only, cdouble* sums)
{
    add_rows<many_registers ? 4 : 2>(a, b, 0, where, lower_only, sums);
}

#endif

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(add_products);

namespace {

/// Works through the region in pieces, which stay in cache while every tile reads them
/// and are short enough to add up accurately in single precision.
void sum_products(input_planes a,
                  input_planes b,
                  const region& where,
                  bool lower_only,
                  std::span<cdouble> sums)
{
    constexpr size_t piece = 1024;
    std::fill(sums.begin(), sums.end(), 0);
    if (where.size() == 0)
        return;
    const bool volk = volk_form::selected();
    const size_t rows = std::max<size_t>(1, piece / where.columns);
    for (size_t row = 0; row < where.rows; row += rows)
        for (size_t column = 0; column < where.columns; column += piece) {
            const region part{where.offset + row * where.stride + column,
                              std::min(piece, where.columns - column),
                              std::min(rows, where.rows - row), where.stride};
            if (volk)
                volk_form::correlate(a, b, part, lower_only, sums.data());
            else
                HWY_DYNAMIC_DISPATCH(add_products)(a, b, part, lower_only, sums.data());
        }
}

} // namespace

void correlate(input_planes a,
               input_planes b,
               const region& where,
               std::span<cdouble> sums)
{
    sum_products(a, b, where, false, sums);
}

void covariance(input_planes y, const region& where, std::span<cdouble> sums)
{
    sum_products(y, y, where, true, sums);
    const size_t n = y.size();
    for (size_t i = 0; i < n; ++i) {
        sums[i * n + i].imag(0);
        for (size_t j = 0; j < i; ++j)
            sums[j * n + i] = std::conj(sums[i * n + j]);
    }
}

} // namespace gr::noncoherent::kernels
#endif
