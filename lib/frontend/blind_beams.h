// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/whitening_filter.h"

#include <cstddef>
#include <vector>

namespace gr::noncoherent {

/// Designs, from a covariance alone, filters that remove whatever stands far over the
/// noise and collect the strongest of what remains.
///
/// At each frequency, the eigenvectors of the antennas' spectrum give a beam of unit
/// norm. A short filter can follow those only to about -25 dB, so it is put behind W^H W,
/// where W is a whitening filter loaded at the level of what remains. That passes the
/// rest nearly unchanged, and takes an interferer down by twice as much as it stands out.
class blind_beams
{
public:
    /// @param threshold  the power per antenna, over the noise's, from which a source is
    ///                   an interferer
    blind_beams(size_t antennas, size_t outputs, double threshold);

    /// The order of the covariance that design() takes.
    size_t order() const { return d_order; }

    /// The filters have this many taps on each side of their centre.
    size_t reach() const { return 2 * d_order; }

    /// Returns [output][lag][antenna], from lag -reach() up. Each output's phase is the
    /// nearest to that of the last design.
    matrix design(const space_time_covariance& covariance);

private:
    std::vector<matrix> remaining_spectra(const space_time_covariance& covariance,
                                          double& peak) const;

    size_t d_antennas, d_outputs, d_order;
    double d_threshold;
    matrix d_wideband; ///< the last design's beams for the band as a whole
};

} // namespace gr::noncoherent
