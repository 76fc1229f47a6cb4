// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/matrix.h"

#include <complex>

namespace gr::noncoherent {

/// The samples from `first` up to, but not including, `end`.
struct sample_run {
    size_t first;
    size_t end;

    size_t size() const { return end - first; }
};

/// The covariance of several channels and their last `order` samples, summed exactly over
/// chosen runs of samples. No window is applied, since a window would leak a strong
/// interferer into the directions that it leaves free.
class space_time_covariance
{
public:
    /// @param rough  whether errors of spectral_error times the power will do. Long runs
    ///               are then summed several times faster.
    space_time_covariance(size_t channels, size_t order, bool rough = false);

    /// Adds the samples of `run` that have `order` samples of the planes before them.
    void add(input_planes y, sample_run run);

    /// Adds all that another of the same shape has summed.
    void add(const space_time_covariance& other);

    size_t channels() const { return d_channels; }
    size_t order() const { return d_order; }

    /// The mean of y_c[t - l] conj(y_d[t - m]), for i = l channels + c and
    /// j = m channels + d. Zero if nothing was added.
    cdouble operator()(size_t i, size_t j) const
    {
        return (i <= j ? d_sums(i, j) : std::conj(d_sums(j, i))) * (1 / d_samples);
    }

    double samples() const { return d_samples; }

private:
    size_t d_channels, d_order;
    bool d_rough;
    matrix d_sums; ///< its upper triangle
    double d_samples = 1e-30;
};

} // namespace gr::noncoherent
