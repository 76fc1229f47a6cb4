// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <gnuradio/noncoherent/grassmann_codebook.h>

#include <cmath>
#include <span>
#include <vector>

/// Arithmetic on codewords (T x M) and their covariances (T x T), row-major. The designer
/// runs these millions of times on matrices of a few rows, so none allocates.
namespace gr::noncoherent {

struct codeword_shape {
    size_t T, M;

    codeword_shape(size_t length, size_t antennas) : T(length), M(antennas) {}
    explicit codeword_shape(const grassmann_codebook& book)
        : T(book.length()), M(book.antennas())
    {
    }

    size_t size() const { return T * M; }
};

/// Throws unless a codebook can have this shape.
codeword_shape checked_shape(int length, int antennas);

/// What multiplies a user's codeword in the sum.
inline double amplitude_of(const superposition& users, int user)
{
    return std::sqrt(users.shares()[user] * users.length() / users.antennas());
}

/// Every user's index in sum number `hypothesis`. User 0's is the most significant digit.
std::vector<uint8_t> indices_in(const superposition& users, size_t hypothesis);

/// Re(a^H b)
double real_dot(std::span<const cdouble> a, std::span<const cdouble> b);

/// sums += factor x
void add_multiple(const cdouble* x, double factor, std::span<cdouble> sums);

/// product = X^H Y, which is M x M.
void inner_product(codeword_shape shape,
                   const cdouble* x,
                   const cdouble* y,
                   cdouble* product);

/// product = A B, where A is rows x inner and B is inner x columns.
void multiply(size_t rows,
              size_t inner,
              size_t columns,
              const cdouble* a,
              const cdouble* b,
              cdouble* product);

/// covariance = S S^H + noise I
void outer_product(codeword_shape shape,
                   const cdouble* s,
                   double noise,
                   cdouble* covariance);

/// Makes the columns of each codeword in `points` orthonormal, by Gram-Schmidt.
void orthonormalise(codeword_shape shape, std::span<cdouble> points);

/// Inverts a positive definite n x n matrix in place, and returns its log determinant.
double invert_positive(size_t n, cdouble* a);

} // namespace gr::noncoherent
