// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/filter.h"
#include "kernels/matrix.h"
#include "support/generator.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The slow way round, for a region known to hold a bad sample.
matrix covariance_of_good_snapshots(input_planes y, const region& where)
{
    plane_buffer good(y.size(), where.size());
    size_t count = 0;
    for (size_t i = 0; i < where.size(); ++i) {
        const size_t at =
            where.offset + i / where.columns * where.stride + i % where.columns;
        size_t bad = 0;
        for (size_t n = 0; n < y.size(); ++n) {
            bad += is_bad(y[n][at]) ? 1 : 0;
            good[n][count] = is_bad(y[n][at]) ? 0 : y[n][at];
        }
        count += bad < y.size() ? 1 : 0;
    }
    matrix sums = sum_of_products(good.in(), {0, count});
    sums.scale(1.0 / std::max<size_t>(1, count));
    return sums;
}

} // namespace

matrix sum_of_products(input_planes y, const region& where)
{
    matrix sums(y.size(), y.size());
    kernels::covariance(y, where, sums.entries);
    return sums;
}

matrix mean_covariance(input_planes y, const region& where)
{
    matrix sums = sum_of_products(y, where);
    if (!(sums.trace() < 1e24))
        return covariance_of_good_snapshots(y, where);
    sums.scale(1.0 / std::max<size_t>(1, where.size()));
    return sums;
}

std::vector<double> mean_powers(input_planes y, size_t count)
{
    std::vector<double> powers;
    for (const cfloat* plane : y) {
        const double sum = energy(plane, count);
        powers.push_back(std::isfinite(sum) ? sum / count : 0);
    }
    return powers;
}

std::vector<cfloat> weights_of(const matrix& filter)
{
    std::vector<cfloat> weights(filter.entries.size());
    std::transform(filter.entries.begin(), filter.entries.end(), weights.begin(),
                   [](cdouble entry) { return cfloat(std::conj(entry)); });
    return weights;
}

void apply(const matrix& filter, input_planes y, const region& where, output_planes out)
{
    kernels::project(y, weights_of(filter), where, out.first(filter.rows));
}

matrix dominant_subspace(input_planes y,
                         const region& where,
                         size_t count,
                         plane_buffer& scratch)
{
    matrix filter(count, y.size());
    generator random(1);
    for (auto& entry : filter.entries)
        entry = {random.uniform() - 0.5, random.uniform() - 0.5};
    scratch.resize(count,
                   where.offset + where.rows * std::max(where.stride, where.columns));

    constexpr int rounds = 2;
    for (int round = 0; round < rounds; ++round) {
        apply(filter, y, where, scratch.out());
        kernels::correlate(scratch.in(), y, where, filter.entries);
        filter.scale(1 / std::max(1e-300, std::abs(filter(0, 0)) +
                                              std::abs(filter.entries.back())));
        filter = orthonormal_rows(filter);
    }
    return filter;
}

void continue_phases(matrix& filter, const matrix& previous)
{
    for (size_t l = 0; l < filter.rows; ++l) {
        const cdouble* row = &filter(l, 0);
        cdouble overlap = 0;
        for (size_t n = 0; l < previous.rows && n < filter.columns; ++n)
            overlap += row[n] * std::conj(previous(l, n));
        if (overlap == 0.0)
            overlap =
                *std::max_element(row, row + filter.columns, [](cdouble a, cdouble b) {
                    return std::norm(a) < std::norm(b);
                });
        filter.scale_row(l, std::polar(1.0, -std::arg(overlap)));
    }
}

} // namespace gr::noncoherent
