// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/matrix.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <algorithm>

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

matrix whitener(const matrix& covariance)
{
    const size_t n = covariance.rows;
    matrix filter(n, n);
    const double mean_power = covariance.trace() / n;
    if (!(mean_power > 0) || !covariance.finite())
        return filter;

    // Rounding can leave a covariance slightly indefinite; more loading then cures it.
    for (const double loading : {1e-6, 1e-4, 1e-2}) {
        Eigen::MatrixXcd loaded = view(covariance);
        for (size_t i = 0; i < n; ++i)
            loaded(i, i) += loading * (std::abs(loaded(i, i).real()) + 1e-6 * mean_power);
        if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXcd>>(loaded).info() != Eigen::Success)
            continue;
        // The inverse of the Cholesky factor, row by row. At these sizes this is several
        // times faster than a general triangular solve.
        for (size_t i = 0; i < n; ++i) {
            filter(i, i) = 1;
            for (size_t k = 0; k < i; ++k)
                for (size_t j = 0; j <= k; ++j)
                    filter(i, j) -= loaded(i, k) * filter(k, j);
            const double inverse = 1 / loaded(i, i).real();
            for (size_t j = 0; j <= i; ++j)
                filter(i, j) *= inverse;
        }
        break;
    }
    return filter;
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
