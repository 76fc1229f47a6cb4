// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/matrix.h"
#include "kernels/cholesky.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace gr::noncoherent {

namespace {

using row_major = Eigen::Matrix<cdouble, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using solver = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd>;

auto view(const matrix& m)
{
    return Eigen::Map<const row_major>(m.entries.data(), m.rows, m.columns);
}
auto view(matrix& m)
{
    return Eigen::Map<row_major>(m.entries.data(), m.rows, m.columns);
}

solver solve(const matrix& hermitian, int options)
{
    Eigen::MatrixXcd copy = view(hermitian);
    if (!hermitian.finite())
        copy.setZero();
    return solver(copy, options);
}

std::vector<double> descending(const Eigen::VectorXd& ascending)
{
    std::vector<double> values(ascending.data(), ascending.data() + ascending.size());
    std::reverse(values.begin(), values.end());
    return values;
}

/// From this size on, the vector kernel is the faster.
constexpr size_t least_for_kernel = 12;

matrix inverse_of_lower(const matrix& factor)
{
    matrix inverse(factor.rows, factor.rows);
    for (size_t i = 0; i < factor.rows; ++i) {
        inverse(i, i) = 1;
        for (size_t k = 0; k < i; ++k)
            for (size_t j = 0; j <= k; ++j)
                inverse(i, j) -= factor(i, k) * inverse(k, j);
        const double scale = 1 / factor(i, i).real();
        for (size_t j = 0; j <= i; ++j)
            inverse(i, j) *= scale;
    }
    return inverse;
}

} // namespace

void matrix::add(const matrix& other, double factor)
{
    for (size_t i = 0; i < entries.size(); ++i)
        entries[i] += factor * other.entries[i];
}

void matrix::scale(double factor)
{
    for (auto& entry : entries)
        entry *= factor;
}

void matrix::scale_row(size_t row, cdouble factor)
{
    for (size_t j = 0; j < columns; ++j)
        (*this)(row, j) *= factor;
}

void matrix::keep_diagonal()
{
    for (size_t i = 0; i < entries.size(); ++i)
        if (i / columns != i % columns)
            entries[i] = 0;
}

void matrix::resize_rows(size_t count)
{
    rows = count;
    entries.resize(rows * columns);
}

double matrix::trace() const { return view(*this).trace().real(); }

bool matrix::finite() const
{
    return std::all_of(entries.begin(), entries.end(),
                       [](cdouble z) { return std::isfinite(z.real() + z.imag()); });
}

matrix operator*(const matrix& a, const matrix& b)
{
    matrix product(a.rows, b.columns);
    // At these sizes a plain loop, which skips a whitener's zeros, is faster than
    // Eigen's.
    for (size_t i = 0; i < a.rows; ++i)
        for (size_t k = 0; k < a.columns; ++k)
            if (const cdouble factor = a(i, k); factor != 0.0)
                for (size_t j = 0; j < b.columns; ++j)
                    product(i, j) += factor * b(k, j);
    return product;
}

matrix adjoint(const matrix& a)
{
    matrix result(a.columns, a.rows);
    view(result) = view(a).adjoint();
    return result;
}

matrix filtered(const matrix& filter, const matrix& covariance)
{
    matrix half(filter.columns, filter.rows);
    view(half) = view(filter * covariance).adjoint();
    return filter * half;
}

// Every frame takes dozens of these. Eigen's LLT is several times slower at these sizes,
// and also computes a norm.
bool factorise(matrix& m)
{
    if (m.rows >= least_for_kernel)
        return kernels::cholesky(m.entries.data(), m.rows);
    for (size_t i = 0; i < m.rows; ++i)
        for (size_t j = 0; j <= i; ++j) {
            cdouble rest = m(i, j);
            for (size_t k = 0; k < j; ++k)
                rest -= m(i, k) * std::conj(m(j, k));
            if (j == i && !(rest.real() > 0))
                return false;
            m(i, j) = j == i ? std::sqrt(rest.real()) : rest * (1 / m(j, j).real());
        }
    return true;
}

matrix whitener(const matrix& covariance)
{
    const size_t n = covariance.rows;
    const double mean_power = covariance.trace() / n;
    if (!(mean_power > 0) || !covariance.finite())
        return {n, n};

    // Rounding can leave a covariance slightly indefinite; more loading then cures it.
    for (const double loading : {1e-6, 1e-4, 1e-2}) {
        matrix factor = covariance;
        for (size_t i = 0; i < n; ++i)
            factor(i, i) += loading * (std::abs(factor(i, i).real()) + 1e-6 * mean_power);
        if (factorise(factor))
            return inverse_of_lower(factor);
    }
    return {n, n};
}

double log_determinant(matrix covariance)
{
    if (!factorise(covariance))
        return HUGE_VAL;
    double sum = 0;
    for (size_t i = 0; i < covariance.rows; ++i)
        sum += 2 * std::log(covariance(i, i).real());
    return sum;
}

matrix orthonormal_rows(const matrix& rows)
{
    const Eigen::HouseholderQR<Eigen::MatrixXcd> qr(
        Eigen::MatrixXcd(view(rows).transpose()));
    const Eigen::MatrixXcd basis =
        qr.householderQ() * Eigen::MatrixXcd::Identity(rows.columns, rows.rows);
    matrix result(rows.rows, rows.columns);
    view(result) = basis.transpose();
    return result;
}

eigenmodes decompose(const matrix& hermitian)
{
    const solver solved = solve(hermitian, Eigen::ComputeEigenvectors);
    eigenmodes modes{descending(solved.eigenvalues()),
                     matrix(hermitian.rows, hermitian.rows)};
    view(modes.filter) = solved.eigenvectors().adjoint().colwise().reverse();
    return modes;
}

std::vector<double> eigenvalues(const matrix& hermitian)
{
    return descending(solve(hermitian, Eigen::EigenvaluesOnly).eigenvalues());
}

eigenmodes decompose(const matrix& a, const matrix& whitener_of_r)
{
    eigenmodes modes = decompose(filtered(whitener_of_r, a));
    modes.filter = modes.filter * whitener_of_r;
    return modes;
}

} // namespace gr::noncoherent
