// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <vector>

/// Small dense matrices in double precision. A filter is a matrix F that maps inputs y to
/// outputs F y, so a row is c^H for a correlator c. Eigen does the work, in one source
/// file, which spares everything else its compile time.
namespace gr::noncoherent {

struct matrix {
    size_t rows = 0;
    size_t columns = 0;
    std::vector<cdouble> entries; ///< row-major

    matrix() = default;
    matrix(size_t num_rows, size_t num_columns)
        : rows(num_rows), columns(num_columns), entries(num_rows * num_columns)
    {
    }

    cdouble& operator()(size_t i, size_t j) { return entries[i * columns + j]; }
    const cdouble& operator()(size_t i, size_t j) const
    {
        return entries[i * columns + j];
    }

    /// Adds factor * other.
    void add(const matrix& other, double factor = 1);
    void scale(double factor);
    void scale_row(size_t row, cdouble factor);
    void keep_diagonal();

    /// Drops rows from the end, or appends rows of zeros.
    void resize_rows(size_t count);

    double trace() const;
    bool finite() const;
};

matrix operator*(const matrix& a, const matrix& b);

/// The conjugate transpose.
matrix adjoint(const matrix& a);

/// F R F^H, for a Hermitian R: the covariance of the filter's outputs.
matrix filtered(const matrix& filter, const matrix& covariance);

/// Replaces the lower triangle of a Hermitian matrix with its Cholesky factor. If it is
/// not positive definite, it returns false and leaves the triangle unspecified.
bool factorise(matrix& m);

/// A filter with F R F^H = I. R is loaded by a millionth of its diagonal, the precision
/// of its sums, so a singular R is fine. An R that is zero or not finite gives F = 0.
matrix whitener(const matrix& covariance);

/// The logarithm of a covariance's determinant; infinite unless it is positive definite.
double log_determinant(matrix covariance);

/// Orthonormal rows that span the same space, in the same order.
matrix orthonormal_rows(const matrix& rows);

struct eigenmodes {
    std::vector<double> values; ///< largest first
    matrix filter;              ///< row l is u_l^H
};

/// Of a Hermitian matrix. One that is not finite counts as zero.
eigenmodes decompose(const matrix& hermitian);
std::vector<double> eigenvalues(const matrix& hermitian);

/// Solves A c = value R c, given the whitener of R. Each c has c^H R c = 1.
eigenmodes decompose(const matrix& a, const matrix& whitener_of_r);

} // namespace gr::noncoherent
