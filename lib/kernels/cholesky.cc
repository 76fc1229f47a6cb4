// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/cholesky.h"
#include "kernels/targets.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cholesky.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::noncoherent::kernels::HWY_NAMESPACE {

/// Finishes column j of the factor from those before it. Each column is its real parts
/// and then its imaginary ones, `pitch` of each.
HWY_INLINE bool finish_column(double* columns, size_t pitch, size_t j)
{
    const double_tag tag;
    double* const own = columns + 2 * pitch * j;
    const size_t first = j / doubles * doubles;
    for (size_t i = first; i < pitch; i += doubles) {
        auto real = hn::LoadU(tag, own + i), imag = hn::LoadU(tag, own + pitch + i);
        auto more_real = hn::Zero(tag), more_imag = hn::Zero(tag); // for shorter chains
        for (const double* other = columns; other < own; other += 2 * pitch) {
            const auto a = hn::LoadU(tag, other + i),
                       b = hn::LoadU(tag, other + pitch + i);
            const auto c = hn::Set(tag, other[j]), d = hn::Set(tag, other[pitch + j]);
            real = hn::NegMulAdd(a, c, real);
            imag = hn::NegMulAdd(b, c, imag);
            more_real = hn::NegMulAdd(b, d, more_real);
            more_imag = hn::MulAdd(a, d, more_imag);
        }
        hn::StoreU(real + more_real, tag, own + i);
        hn::StoreU(imag + more_imag, tag, own + pitch + i);
    }
    if (!(own[j] > 0))
        return false;
    const double scale = 1 / std::sqrt(own[j]);
    std::fill(own + first, own + j, 0);
    std::fill(own + pitch + first, own + pitch + j + 1, 0);
    for (size_t i = j; i < pitch; ++i) {
        own[i] *= scale;
        own[pitch + i] *= scale;
    }
    return true;
}

bool factorise_columns(cdouble* entries, size_t size)
{
    const size_t pitch = (size + doubles - 1) / doubles * doubles;
    thread_local volk::vector<double> storage;
    storage.assign(2 * pitch * size, 0);
    double* const columns = storage.data();
    for (size_t j = 0; j < size; ++j) {
        for (size_t i = j; i < size; ++i) {
            columns[2 * pitch * j + i] = entries[i * size + j].real();
            columns[2 * pitch * j + pitch + i] = entries[i * size + j].imag();
        }
        if (!finish_column(columns, pitch, j))
            return false;
    }
    for (size_t i = 0; i < size; ++i)
        for (size_t j = 0; j <= i; ++j)
            entries[i * size + j] = {columns[2 * pitch * j + i],
                                     columns[2 * pitch * j + pitch + i]};
    return true;
}

} // namespace gr::noncoherent::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::noncoherent::kernels {

HWY_EXPORT(factorise_columns);

bool cholesky(cdouble* entries, size_t size)
{
    return HWY_DYNAMIC_DISPATCH(factorise_columns)(entries, size);
}

} // namespace gr::noncoherent::kernels
#endif
