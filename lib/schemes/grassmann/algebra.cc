// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/algebra.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <vector>

namespace gr::noncoherent {

codeword_shape checked_shape(int length, int antennas)
{
    require_range("the codeword length T", length, 2, grassmann_codebook::max_length);
    require_range("the number of transmit antennas M, which is less than T,", antennas, 1,
                  length - 1);
    return {static_cast<size_t>(length), static_cast<size_t>(antennas)};
}

std::vector<uint8_t> indices_in(const superposition& users, size_t hypothesis)
{
    std::vector<uint8_t> indices(users.users());
    for (size_t k = indices.size(); k-- > 0;) {
        indices[k] = hypothesis % users.codebooks()[k].points();
        hypothesis /= users.codebooks()[k].points();
    }
    return indices;
}

double real_dot(std::span<const cdouble> a, std::span<const cdouble> b)
{
    double real = 0, imaginary = 0;
    for (size_t i = 0; i < a.size(); ++i) {
        real += a[i].real() * b[i].real();
        imaginary += a[i].imag() * b[i].imag();
    }
    return real + imaginary;
}

void add_multiple(const cdouble* x, double factor, std::span<cdouble> sums)
{
    for (size_t i = 0; i < sums.size(); ++i)
        sums[i] += factor * x[i];
}

void inner_product(codeword_shape shape,
                   const cdouble* x,
                   const cdouble* y,
                   cdouble* product)
{
    const auto [T, M] = shape;
    for (size_t i = 0; i < M; ++i)
        for (size_t j = 0; j < M; ++j) {
            cdouble sum = 0;
            for (size_t t = 0; t < T; ++t)
                sum += std::conj(x[t * M + i]) * y[t * M + j];
            product[i * M + j] = sum;
        }
}

void multiply(size_t rows,
              size_t inner,
              size_t columns,
              const cdouble* a,
              const cdouble* b,
              cdouble* product)
{
    for (size_t i = 0; i < rows; ++i)
        for (size_t j = 0; j < columns; ++j) {
            cdouble sum = 0;
            for (size_t k = 0; k < inner; ++k)
                sum += a[i * inner + k] * b[k * columns + j];
            product[i * columns + j] = sum;
        }
}

void outer_product(codeword_shape shape,
                   const cdouble* s,
                   double noise,
                   cdouble* covariance)
{
    const auto [T, M] = shape;
    for (size_t t = 0; t < T; ++t)
        for (size_t u = t; u < T; ++u) {
            cdouble sum = t == u ? noise : 0;
            for (size_t m = 0; m < M; ++m)
                sum += s[t * M + m] * std::conj(s[u * M + m]);
            covariance[u * T + t] = std::conj(sum);
            covariance[t * T + u] = sum;
        }
}

void orthonormalise(codeword_shape shape, std::span<cdouble> points)
{
    const auto [T, M] = shape;
    for (size_t at = 0; at < points.size(); at += shape.size()) {
        cdouble* x = &points[at];
        for (size_t m = 0; m < M; ++m)
            for (size_t earlier = 0; earlier <= m; ++earlier) {
                cdouble overlap = 0;
                for (size_t t = 0; t < T; ++t)
                    overlap += std::conj(x[t * M + earlier]) * x[t * M + m];
                for (size_t t = 0; t < T; ++t)
                    if (earlier < m)
                        x[t * M + m] -= overlap * x[t * M + earlier];
                    else
                        x[t * M + m] /= std::sqrt(overlap.real());
            }
    }
}

/// Gauss-Jordan elimination. The pivots of a positive definite matrix are positive.
double invert_positive(size_t n, cdouble* a)
{
    double determinant = 1;
    for (size_t k = 0; k < n; ++k) {
        cdouble* row = a + k * n;
        determinant *= row[k].real();
        const double scale = 1 / row[k].real();
        row[k] = 1;
        for (size_t j = 0; j < n; ++j)
            row[j] *= scale;
        for (size_t i = 0; i < n; ++i) {
            if (i == k)
                continue;
            const cdouble factor = a[i * n + k];
            a[i * n + k] = 0;
            for (size_t j = 0; j < n; ++j)
                a[i * n + j] -= factor * row[j];
        }
    }
    return std::log(determinant);
}

} // namespace gr::noncoherent
