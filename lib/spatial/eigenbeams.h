// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/filter.h"

#include <vector>

namespace gr::noncoherent {

/// One subband's strongest eigenvectors, renewed from window to window.
class eigenbeam_tracker
{
public:
    eigenbeam_tracker(size_t antennas, size_t modes)
        : d_antennas(antennas), d_modes(modes)
    {
    }

    /// `covariance` is antennas x antennas.
    void update(const cfloat* covariance);

    const matrix& filter() const { return d_filter; }

    /// All of them, largest first, and none negative.
    const std::vector<double>& eigenvalues() const { return d_values; }

    /// Equation (3) of Jacobsen, Barriac and Madhow (2008); 0 for silence.
    double gain() const;

private:
    size_t d_antennas, d_modes;
    matrix d_filter;
    std::vector<double> d_values;
};

} // namespace gr::noncoherent
