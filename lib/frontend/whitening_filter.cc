// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/whitening_filter.h"
#include "frontend/matrix_taps.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>
#include <utility>

namespace gr::noncoherent {

namespace {

/// The share of each channel's power that is added to it, so that noiseless samples have
/// a fit too. It is what rounding to single precision leaves, with a margin.
constexpr double least_loading = 1e-11;

/// A fit to n samples of white noise lowers the misfit by 1 / n for each tap. A tap must
/// gain this many times as much.
constexpr double tap_charge = 2.5;

/// Each further lag also lengthens the signal's own channel, so it must gain this much
/// (0.01 dB), however many samples there are.
constexpr double lag_charge = 0.002;

/// W W^H for a response W, in which the antennas count alike whatever their receivers'
/// gains.
matrix output_gains(const matrix& response, std::span<const double> antenna_gains)
{
    matrix columns = adjoint(response);
    for (size_t n = 0; n < columns.rows; ++n)
        columns.scale_row(n, antenna_gains[n] > 0 ? 1 / std::sqrt(antenna_gains[n]) : 0);
    return adjoint(columns) * columns;
}

/// The loaded covariance with the past first, most recent lag leading, and the present
/// last. In this order one Cholesky factor holds the predictors of every order.
matrix past_then_present(const space_time_covariance& covariance,
                         size_t group,
                         std::span<const double> loading)
{
    const size_t channels = covariance.channels();
    const size_t past = channels * covariance.order(), size = past + channels;
    const auto source = [&](size_t i) { return i < past ? i + channels : i - past; };
    matrix result(size, size);
    for (size_t i = 0; i < size; ++i) {
        for (size_t j = 0; j <= i; ++j)
            result(i, j) = covariance(source(i), source(j));
        const double power = result(i, i).real();
        result(i, i) = power > 0
                           ? power * (1 + least_loading) +
                                 (loading.empty() ? 0 : loading[i % channels / group])
                           : 1;
    }
    return result;
}

/// Adds to the lower triangle of `errors` what a block of the factor's columns explains
/// of the present, which is in its last rows.
void add_explained(const matrix& factor, size_t first_column, matrix& errors)
{
    const size_t channels = errors.rows, past = factor.rows - channels;
    for (size_t i = 0; i < channels; ++i)
        for (size_t j = 0; j <= i; ++j)
            for (size_t k = first_column; k < first_column + channels && k <= past + j;
                 ++k)
                errors(i, j) += factor(past + i, k) * std::conj(factor(past + j, k));
}

/// A row of the inverse of the factor of a lower order, as [lag][channel]. That factor
/// has the first `past` columns of the whole one, and then `root`.
void invert_row(
    const matrix& factor, const matrix& root, size_t past, size_t row, cdouble* taps)
{
    const size_t channels = root.rows, present = factor.rows - channels;
    cdouble* const earlier = taps + channels;
    const auto remove = [](cdouble weight, const cdouble* from, size_t count,
                           cdouble* to) {
        for (size_t k = 0; k < count; ++k)
            to[k] -= weight * from[k];
    };
    taps[row] = 1;
    for (size_t i = row + 1; i-- > 0;) {
        taps[i] /= root(i, i).real();
        remove(taps[i], &root(i, 0), i, taps);
        remove(taps[i], &factor(present + i, 0), past, earlier);
    }
    for (size_t i = past; i-- > 0;) {
        earlier[i] /= factor(i, i).real();
        remove(earlier[i], &factor(i, 0), i, earlier);
    }
}

} // namespace

whitening_filter::whitening_filter(const space_time_covariance& covariance,
                                   size_t antennas,
                                   std::span<const double> loading)
    : d_channels(covariance.channels()), d_taps(antennas, d_channels), d_misfit(HUGE_VAL)
{
    const size_t channels = d_channels, group = channels / antennas;
    matrix factor = past_then_present(covariance, group, loading);
    if (!factorise(factor))
        return;

    // Each lag that is left out gives back what it had explained of the present.
    const double charge =
        lag_charge + tap_charge * channels * antennas / covariance.samples();
    matrix errors(channels, channels), root, best;
    size_t past = 0;
    for (size_t lags = covariance.order() + 1; lags-- > 0;) {
        add_explained(factor, lags * channels, errors);
        if (root = errors; !factorise(root))
            continue;
        double misfit = charge * (lags + 0.5);
        for (size_t n = 0; n < antennas; ++n)
            misfit += std::log(std::norm(root(n * group, n * group)));
        if (misfit < d_misfit) {
            d_misfit = misfit;
            past = lags * channels;
            best = root;
        }
    }
    if (best.rows == 0)
        return;

    d_taps = matrix(antennas, past + channels);
    for (size_t n = 0; n < antennas; ++n)
        if (covariance(n * group, n * group).real() > 0)
            invert_row(factor, best, past, n * group, &d_taps(n, 0));
}

void whitening_filter::apply(input_planes y, size_t length, plane_buffer& out) const
{
    out.resize(antennas(), length);
    const size_t skipped = std::min(order(), length);
    for (cfloat* plane : out.out())
        std::fill_n(plane, skipped, 0);
    if (skipped == length)
        return;
    convolve(d_taps, 0, advanced(y, skipped), length - skipped,
             advanced(out.out(), skipped));
}

matrix whitening_filter::response(double frequency) const
{
    const matrix all = response_of(d_taps, d_channels, 0, frequency);
    matrix result(antennas(), antennas());
    for (size_t i = 0; i < result.entries.size(); ++i)
        result.entries[i] = all.entries[i * (d_channels / antennas())];
    return result;
}

eigenmodes whitening_filter::spectrum(double frequency) const
{
    const matrix gain = response(frequency);
    const eigenmodes inverse = decompose(adjoint(gain) * gain);
    const size_t heard = std::ranges::count_if(inverse.values, [&](double value) {
        return value > least_loading * 1e-3 * inverse.values[0]; // less is rounding
    });
    eigenmodes modes = inverse;
    std::ranges::fill(modes.values, 0);
    for (size_t rank = 0; rank < heard; ++rank) {
        modes.values[rank] = d_output_power / inverse.values[heard - 1 - rank];
        std::copy_n(&inverse.filter(heard - 1 - rank, 0), antennas(),
                    &modes.filter(rank, 0));
    }
    return modes;
}

std::vector<matrix> whitening_filter::responses(frequency_band band) const
{
    const size_t count = order() + 1; // as many as the taps can resolve
    std::vector<matrix> result;
    for (size_t k = 0; k < count; ++k) {
        result.push_back(response(band.centre + band.width * ((k + 0.5) / count - 0.5)));
        result.back().scale(1 / std::sqrt(count));
    }
    return result;
}

std::vector<double> whitening_filter::antenna_gains(frequency_band band) const
{
    std::vector<double> gains(antennas());
    for (const matrix& response : responses(band))
        for (size_t i = 0; i < response.entries.size(); ++i)
            gains[i % antennas()] += std::norm(response.entries[i]);
    return gains;
}

void whitening_filter::sort_outputs(frequency_band band)
{
    const std::vector<double> gains = antenna_gains(band);
    const double total = std::accumulate(gains.begin(), gains.end(), 0.0);
    if (!(total > 0))
        return;
    matrix mean(antennas(), antennas());
    for (const matrix& response : responses(band))
        mean.add(output_gains(response, gains));
    d_taps = decompose(mean).filter * d_taps;
    d_taps.scale(std::sqrt(antennas() / total));
    d_output_power *= antennas() / total;
}

} // namespace gr::noncoherent
