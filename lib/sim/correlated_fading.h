// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/matrix.h"
#include "support/generator.h"

#include <gnuradio/noncoherent/simulation.h>

#include <vector>

namespace gr::noncoherent {

/// Throws unless there are 1 to 16 modes, of sensible powers.
void require_mode_powers(const std::vector<double>& modes);

/// Draws Gaussian channel vectors with a given covariance.
class correlated_fading
{
public:
    /// Independent modes of these mean powers.
    explicit correlated_fading(const std::vector<double>& modes);
    explicit correlated_fading(const array_geometry& array);

    size_t size() const { return d_modes.filter.columns; }
    const std::vector<double>& powers() const { return d_modes.values; }

    /// The mean of h h^H.
    matrix covariance() const;

    std::vector<cdouble> draw(generator& random) const;

private:
    eigenmodes d_modes;
};

} // namespace gr::noncoherent
