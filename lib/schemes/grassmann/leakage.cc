// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/leakage.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::noncoherent {

using kernels::lanes;

leakage_whitener::leakage_whitener(size_t length)
    : d_length(length),
      d_matrix(length * length),
      d_products(length * length * lanes),
      d_offsets(lanes)
{
}

/// One step of Gauss-Jordan inversion in place. The pivots multiply to the determinant.
void leakage_whitener::eliminate(size_t pivot)
{
    const size_t T = d_length;
    entry* const row = &d_matrix[pivot * T];
    float inverse[lanes];
    for (size_t i = 0; i < lanes; ++i) {
        inverse[i] = 1 / std::max(1.0f, row[pivot].re[i]); // less is only rounding
        d_offsets[i] += T * std::log(inverse[i]);
        row[pivot].re[i] = 1;
        row[pivot].im[i] = 0;
    }
    for (size_t u = 0; u < T; ++u)
        for (size_t i = 0; i < lanes; ++i) {
            row[u].re[i] *= inverse[i];
            row[u].im[i] *= inverse[i];
        }
    for (size_t t = 0; t < T; ++t) {
        if (t == pivot)
            continue;
        const entry factor = std::exchange(d_matrix[t * T + pivot], {});
        for (size_t u = 0; u < T; ++u) {
            const entry from = row[u];
            entry& to = d_matrix[t * T + u];
            for (size_t i = 0; i < lanes; ++i) {
                to.re[i] -= factor.re[i] * from.re[i] - factor.im[i] * from.im[i];
                to.im[i] -= factor.re[i] * from.im[i] + factor.im[i] * from.re[i];
            }
        }
    }
}

const float* leakage_whitener::whiten(const float* products,
                                      const kernels::score_terms& terms,
                                      double weaker,
                                      double total)
{
    // Users this far under the noise colour nothing, and floats could not show it.
    constexpr double faintest = 0.1;
    if (weaker < faintest) {
        std::ranges::fill(d_offsets, 0);
        return products;
    }
    const size_t T = d_length;
    const float c = weaker / (T * (1 + total)) * terms.scale;
    for (size_t t = 0; t < T; ++t)
        for (size_t u = t; u < T; ++u)
            for (size_t i = 0; i < lanes; ++i) {
                entry &upper = d_matrix[t * T + u], &lower = d_matrix[u * T + t];
                upper.re[i] = lower.re[i] =
                    c * products[(t * T + u) * lanes + i] + (t == u ? 1 : 0);
                upper.im[i] = t == u ? 0 : c * products[(u * T + t) * lanes + i];
                lower.im[i] = -upper.im[i];
            }
    std::ranges::fill(d_offsets, T * terms.antennas * std::log1p(weaker));
    for (size_t pivot = 0; pivot < T; ++pivot)
        eliminate(pivot);

    const float scale = (1 + weaker) / c;
    for (size_t t = 0; t < T; ++t)
        for (size_t u = 0; u < T; ++u)
            for (size_t i = 0; i < lanes; ++i) {
                const float inverse =
                    t > u ? d_matrix[u * T + t].im[i] : d_matrix[t * T + u].re[i];
                d_products[(t * T + u) * lanes + i] =
                    scale * ((t == u ? 1 : 0) - inverse);
            }
    return d_products.data();
}

} // namespace gr::noncoherent
