// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <span>
#include <vector>

namespace gr::noncoherent {

/// The paths in a circular profile of correlation power, told from its noise floor.
/// Delays are in samples, from about -size / 2 to size / 2.
class delay_profile
{
public:
    /// Looks for paths within one and a half cyclic prefixes, or times `least_spread`.
    delay_profile(std::span<const float> power, int cyclic_prefix, int least_spread);

    /// For each tap, the share of it that is signal: a Wiener filter.
    const std::vector<float>& weights() const { return d_weights; }

    /// The power-weighted mean delay.
    double centre() const { return d_centre; }

    /// The first delay of the prefix-long range that leaves the least intersymbol
    /// interference. When the paths fit with room to spare, it has them in its middle.
    int guard_start() const;

private:
    int d_prefix;
    int d_first;                ///< the delay of d_paths[0]
    std::vector<float> d_paths; ///< signal power
    std::vector<float> d_weights;
    double d_centre = 0;
};

} // namespace gr::noncoherent
