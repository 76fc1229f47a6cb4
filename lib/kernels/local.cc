// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/local.h"
#include "kernels/targets.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/local.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

struct complex_vec {
    vec re, im;

    HWY_INLINE complex_vec() {} // NOLINT(modernize-use-equals-default)
    HWY_INLINE complex_vec(vec real, vec imaginary) : re(real), im(imaginary) {}
};

HWY_INLINE complex_vec complex_zero() { return {splat(0), splat(0)}; }
HWY_INLINE vec norm(complex_vec a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }
HWY_INLINE complex_vec scaled(complex_vec a, vec by) { return {a.re * by, a.im * by}; }
HWY_INLINE complex_vec conj(complex_vec a) { return {a.re, hn::Neg(a.im)}; }

/// sum + a b
HWY_INLINE complex_vec plus_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
            hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

/// sum - a b
HWY_INLINE complex_vec less_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return {hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
            hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im))};
}

/// Up to `width` of the `left` samples, and then zeros.
HWY_INLINE complex_vec load_samples(const cfloat* from, size_t left)
{
    complex_vec value;
    if (left >= width) {
        hn::LoadInterleaved2(float_tag(), reinterpret_cast<const float*>(from), value.re,
                             value.im);
        return value;
    }
    float padded[2 * width] = {};
    std::copy_n(reinterpret_cast<const float*>(from), 2 * left, padded);
    hn::LoadInterleaved2(float_tag(), padded, value.re, value.im);
    return value;
}

HWY_INLINE void store_samples(complex_vec value, cfloat* to, size_t left)
{
    if (left >= width)
        return hn::StoreInterleaved2(value.re, value.im, float_tag(),
                                     reinterpret_cast<float*>(to));
    float padded[2 * width];
    hn::StoreInterleaved2(value.re, value.im, float_tag(), padded);
    std::copy_n(padded, 2 * left, reinterpret_cast<float*>(to));
}

/// The matrices of `width` columns, with both triangles.
struct local_matrix {
    size_t order;
    complex_vec entries[max_local_order * max_local_order];

    HWY_INLINE local_matrix(matrix_rows from, size_t size, size_t column, float scale)
        : order(size)
    {
        const auto part = [&](size_t i, size_t j) HWY_ATTR {
            return load(from.first + (i * order + j) * from.pitch + column) *
                   splat(scale);
        };
        for (size_t i = 0; i < order; ++i) {
            at(i, i) = {part(i, i), splat(0)};
            for (size_t j = 0; j < i; ++j)
                at(j, i) = conj(at(i, j) = {part(i, j), part(j, i)});
        }
    }

    HWY_INLINE complex_vec& at(size_t i, size_t j) { return entries[i * order + j]; }
};

void outer_loop(input_planes z, const region& where, float limit, matrix_rows sums)
{
    const size_t order = z.size();
    complex_vec x[max_local_order];
    for (size_t column = 0; column < where.columns; column += width)
        for (size_t row = 0; row < where.rows; ++row) {
            const auto add = [&](size_t i, size_t j, vec value) HWY_ATTR {
                float* const to = sums.first + (i * order + j) * sums.pitch + column;
                store(row == 0 ? value : value + load(to), to);
            };
            vec power = splat(0);
            for (size_t i = 0; i < order; ++i) {
                x[i] = load_samples(z[i] + where.offset + row * where.stride + column,
                                    where.columns - column);
                power = power + norm(x[i]);
            }
            const vec weight = splat(1) / hn::MulAdd(power, splat(1 / limit), splat(1));
            for (size_t i = 0; i < order; ++i) {
                const complex_vec weighed = scaled(x[i], weight);
                add(i, i, norm(x[i]) * weight);
                for (size_t j = 0; j < i; ++j) {
                    const auto product =
                        plus_product(complex_zero(), weighed, conj(x[j]));
                    add(i, j, product.re);
                    add(j, i, product.im);
                }
            }
        }
}

void sum_loop(std::span<const float* const> rows,
              std::span<const float> weights,
              std::span<float> out)
{
    size_t at = 0;
    for (; at + 4 * width <= out.size(); at += 4 * width) {
        vec a = splat(0), b = a, c = a, d = a;
        for (size_t i = 0; i < rows.size(); ++i) {
            const vec weight = splat(weights[i]);
            a = hn::MulAdd(weight, load(rows[i] + at), a);
            b = hn::MulAdd(weight, load(rows[i] + at + width), b);
            c = hn::MulAdd(weight, load(rows[i] + at + 2 * width), c);
            d = hn::MulAdd(weight, load(rows[i] + at + 3 * width), d);
        }
        store(a, &out[at]);
        store(b, &out[at + width]);
        store(c, &out[at + 2 * width]);
        store(d, &out[at + 3 * width]);
    }
    for (; at < out.size(); at += width) {
        const size_t count = std::min(width, out.size() - at);
        vec sum = splat(0);
        for (size_t i = 0; i < rows.size(); ++i)
            sum = hn::MulAdd(splat(weights[i]), load_first(rows[i] + at, count), sum);
        store_first(sum, &out[at], count);
    }
}

/// The power method, from the column with the most power. Its three products leave an
/// error of the cube of the ratio of the two largest eigenvalues: 90 dB down, for a mode
/// that stands 15 dB over the next. Returns the eigenvalue, and a unit vector in `mode`.
HWY_INLINE vec strongest_mode(local_matrix& m, complex_vec* mode)
{
    const auto normalise = [&](const complex_vec* from, bool exactly) HWY_ATTR {
        vec sum = splat(1e-30f);
        for (size_t i = 0; i < m.order; ++i)
            sum = sum + norm(from[i]);
        const vec scale =
            exactly ? splat(1) / hn::Sqrt(sum) : hn::ApproximateReciprocalSqrt(sum);
        for (size_t i = 0; i < m.order; ++i)
            mode[i] = scaled(from[i], scale);
        return sum * scale;
    };
    complex_vec next[max_local_order];
    vec value = m.at(0, 0).re;
    for (size_t i = 0; i < m.order; ++i)
        next[i] = m.at(i, 0);
    for (size_t j = 1; j < m.order; ++j) {
        const auto larger = hn::Gt(m.at(j, j).re, value);
        value = hn::Max(value, m.at(j, j).re);
        for (size_t i = 0; i < m.order; ++i)
            next[i] = {hn::IfThenElse(larger, m.at(i, j).re, next[i].re),
                       hn::IfThenElse(larger, m.at(i, j).im, next[i].im)};
    }
    normalise(next, false);
    for (int step = 0; step < 2; ++step) {
        for (size_t i = 0; i < m.order; ++i) {
            complex_vec sum = complex_zero();
            for (size_t j = 0; j < m.order; ++j)
                sum = plus_product(sum, m.at(i, j), mode[j]);
            next[i] = sum;
        }
        value = normalise(next, step == 1);
    }
    return value;
}

/// m = P m P, for the projector P = I - mode mode^H. The mode need not have converged.
HWY_INLINE void deflate(local_matrix& m, const complex_vec* mode)
{
    for (int side = 0; side < 2; ++side) {
        const auto at = [&](size_t i, size_t j) HWY_ATTR -> complex_vec& {
            return side == 0 ? m.at(i, j) : m.at(j, i);
        };
        const auto u = [&](size_t i)
                           HWY_ATTR { return side == 0 ? mode[i] : conj(mode[i]); };
        for (size_t j = 0; j < m.order; ++j) {
            complex_vec along = complex_zero();
            for (size_t i = 0; i < m.order; ++i)
                along = plus_product(along, conj(u(i)), at(i, j));
            for (size_t i = 0; i < m.order; ++i)
                at(i, j) = less_product(at(i, j), u(i), along);
        }
    }
}

float shrink_loop(matrix_rows covariances,
                  size_t modes,
                  float level,
                  const region& where,
                  output_planes z)
{
    const size_t order = z.size();
    complex_vec mode[max_local_order], x[max_local_order];
    vec removed = splat(0);
    for (size_t column = 0; column < where.columns; column += width) {
        const size_t left = where.columns - column;
        local_matrix m(covariances, order, column, 1 / level);
        for (size_t rank = 0; rank < modes; ++rank) {
            if (rank > 0)
                deflate(m, mode);
            const vec under = splat(1) / hn::Max(splat(1), strongest_mode(m, mode));
            const vec cut = hn::IfThenElseZero(hn::FirstN(float_tag(), left),
                                               splat(1) - under * under);
            removed = removed + cut;
            for (size_t row = 0; row < where.rows; ++row) {
                const size_t at = where.offset + row * where.stride + column;
                complex_vec along = complex_zero();
                for (size_t i = 0; i < order; ++i) {
                    x[i] = load_samples(z[i] + at, left);
                    along = plus_product(along, conj(mode[i]), x[i]);
                }
                along = scaled(along, cut);
                for (size_t i = 0; i < order; ++i)
                    store_samples(less_product(x[i], mode[i], along), z[i] + at, left);
            }
        }
    }
    return total(removed) * where.rows;
}

/// Replaces the lower triangle with its Cholesky factor, and that factor's diagonal with
/// its inverse. Rounding can leave a pivot less than the loading, but not in truth.
HWY_INLINE void factorise(local_matrix& m, float loading)
{
    constexpr float rounding_share = 1e-6f; // ten times the error of the sums
    for (size_t i = 0; i < m.order; ++i) {
        const vec least =
            hn::MulAdd(m.at(i, i).re, splat(rounding_share), splat(loading + 1e-36f));
        vec pivot = m.at(i, i).re + least;
        for (size_t j = 0; j < i; ++j) {
            complex_vec sum = m.at(i, j);
            for (size_t k = 0; k < j; ++k)
                sum = less_product(sum, m.at(i, k), conj(m.at(j, k)));
            m.at(i, j) = scaled(sum, m.at(j, j).re);
            pivot = pivot - norm(m.at(i, j));
        }
        m.at(i, i).re = splat(1) / hn::Sqrt(hn::Max(pivot, least));
    }
}

void whiten_loop(matrix_rows covariances,
                 size_t order,
                 float loading,
                 const region& where,
                 output_planes z)
{
    complex_vec x[max_local_order];
    for (size_t column = 0; column < where.columns; column += width) {
        const size_t left = where.columns - column;
        local_matrix m(covariances, order, column, 1);
        factorise(m, loading);
        for (size_t row = 0; row < where.rows; ++row)
            for (size_t first = 0; first < z.size(); first += order)
                for (size_t i = 0; i < order; ++i) {
                    cfloat* const at =
                        z[first + i] + where.offset + row * where.stride + column;
                    complex_vec sum = load_samples(at, left);
                    for (size_t k = 0; k < i; ++k)
                        sum = less_product(sum, m.at(i, k), x[k]);
                    x[i] = scaled(sum, m.at(i, i).re);
                    store_samples(x[i], at, left);
                }
    }
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(outer_loop);
HWY_EXPORT(sum_loop);
HWY_EXPORT(shrink_loop);
HWY_EXPORT(whiten_loop);

void outer_products(input_planes z, const region& where, float limit, matrix_rows sums)
{
    HWY_DYNAMIC_DISPATCH(outer_loop)(z, where, limit, sums);
}

void weighted_sum(std::span<const float* const> rows,
                  std::span<const float> weights,
                  std::span<float> out)
{
    HWY_DYNAMIC_DISPATCH(sum_loop)(rows, weights, out);
}

float shrink_modes(matrix_rows covariances,
                   size_t modes,
                   float level,
                   const region& where,
                   output_planes z)
{
    return HWY_DYNAMIC_DISPATCH(shrink_loop)(covariances, modes, level, where, z);
}

void whiten_locally(matrix_rows covariances,
                    size_t order,
                    float loading,
                    const region& where,
                    output_planes z)
{
    HWY_DYNAMIC_DISPATCH(whiten_loop)(covariances, order, loading, where, z);
}

} // namespace gr::noncoherent::kernels
#endif
