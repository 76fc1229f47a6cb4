// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/whitening_filter.h"

#include <cstddef>
#include <vector>

namespace gr::noncoherent {

/// The modes of the antennas at evenly spaced frequencies, as a fixed filter sees them.
struct spatial_spectrum {
    std::vector<eigenmodes> modes;
    std::vector<double> levels; ///< of each rank: its power on each antenna
    double noise = 0;           ///< likewise
};

/// Designs, from a covariance alone, filters that remove whatever stands over a
/// limit and collect the strongest of what remains.
///
/// At each frequency, the eigenvectors of the antennas' spectrum give a beam of unit
/// norm. A short filter can follow those only to about -25 dB, so it is put behind W^H W,
/// where W is a whitening filter loaded at the level of what remains. That passes the
/// rest nearly unchanged, and takes an interferer down by twice as much as it stands out.
class blind_beams
{
public:
    blind_beams(size_t antennas, size_t outputs);

    /// The order of the covariance that design() takes.
    size_t order() const { return d_order; }

    /// The filters have this many taps on each side of their centre.
    size_t reach() const { return 2 * d_order; }

    spatial_spectrum spectrum_of(const space_time_covariance& covariance) const;

    /// Returns [output][lag][antenna], from lag -reach() up. Each output's phase is the
    /// nearest to that of the last design.
    /// @param limit  the power on each antenna from which a source is an interferer
    matrix design(const space_time_covariance& covariance,
                  spatial_spectrum spectrum,
                  double limit);

private:
    std::vector<matrix>
    remaining(spatial_spectrum spectrum, double limit, double& peak) const;

    size_t d_antennas, d_outputs, d_order;
    matrix d_wideband; ///< the last design's beams for the band as a whole
};

} // namespace gr::noncoherent
