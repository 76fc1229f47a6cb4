// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/matrix.h"

#include <cmath>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// How much of a measured structure to discard, from 0 to 1, given its squared size and
/// that which chance alone would give it. Ledoit and Wolf's intensity is their ratio.
/// This is its square, which is as near 1 where there is no structure, and leaves the
/// weak end of a steep one visible.
inline double shrinkage_intensity(double chance, double seen)
{
    return seen > chance ? std::pow(chance / seen, 2) : 1;
}

/// Learns one user's delay profile and spatial covariance from least-squares estimates of
/// its channel, and applies the Wiener filter that follows from them.
///
/// The model is that tap p has covariance d_p R over the antennas. In the eigenbasis of R
/// the coefficients are then independent, with powers lambda_l d_p, and each is shrunk on
/// its own. Estimates are [antenna][tap], and must be finite.
class channel_statistics
{
public:
    /// Statistics are means over about the last `memory` estimates.
    channel_statistics(size_t antennas, size_t taps, size_t memory);

    /// `noise` is the variance of each tap's error. A change of level by more than 20 dB
    /// starts the learning anew, so that one wild estimate is not remembered.
    void learn(const cfloat* estimate, double noise);

    /// Prepares to learn an estimate that has another timing, and whose inputs are
    /// `change` times the earlier ones. Forgets everything if it seems to be of another
    /// channel.
    void carry_over(const matrix& change, const cfloat* estimate, double noise);

    /// Filters an estimate in place; it does nothing before the first learn().
    /// @param gain  the user's mean power per tap. The rest is then pilot contamination.
    ///              Without it, all but the noise counts as the user's.
    void shrink(cfloat* estimate, std::optional<double> gain) const;

private:
    size_t d_antennas, d_taps, d_memory;
    size_t d_count = 0;
    double d_squared_weights = 1; ///< the inverse of the effective number of estimates
    double d_noise = 0;
    matrix d_covariance;
    std::vector<double> d_profile;
};

} // namespace gr::noncoherent
