// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/differential_detector.h"
#include "kernels/vectors.h"
#include "modem/psk.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>

namespace gr::noncoherent {

differential_detector::differential_detector(size_t inputs, size_t carriers, int order)
    : d_bits(psk_bits(order)), d_points(psk_points(order)), d_last(inputs, carriers)
{
}

void differential_detector::detect(input_planes y, std::span<cfloat> products)
{
    const size_t carriers = d_last.length();
    std::fill(products.begin(), products.end(), 0);
    for (size_t n = 0; n < y.size(); ++n) {
        kernels::add_products(d_last[n], y[n], products.first(carriers));
        kernels::add_products(y[n], y[n] + carriers, products.subspan(carriers));
        std::copy_n(y[n] + products.size() - carriers, carriers, d_last[n]);
    }
    const float scale = 1.0f / y.size();
    for (cfloat& product : products)
        product = std::isfinite(product.real() + product.imag()) ? product * scale : 0;
}

void differential_detector::llrs(std::span<const cfloat> products, float* out) const
{
    for (const cfloat product : products)
        for (int bit = d_bits; bit-- > 0;) {
            float best[2] = {-INFINITY, -INFINITY};
            for (unsigned advance = 0; advance < d_points.size(); ++advance) {
                float& entry = best[(gray_label(advance) >> bit) & 1];
                entry = std::max(entry, (std::conj(d_points[advance]) * product).real());
            }
            *out++ = best[0] - best[1];
        }
}

} // namespace gr::noncoherent
