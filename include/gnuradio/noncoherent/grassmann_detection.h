// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::noncoherent {

/// How to decide superposed codewords from Y = sqrt(snr) S H + Z, with H unknown.
/// Equation numbers are those of Roger, Calabuig, Cabrejas and Monserrat, 2014.
struct detection_settings {
    /// "glrt": the nearest subspace of each user's codebook, as if it were alone (10).
    /// "ml": each user's likeliest codeword, the others summed out (2)-(5). It is refused
    /// past 65,536 sums.
    /// "successive": one user after another, strongest first (8).
    /// "list": the same, keeping the `list_size` best candidates at each stage, and up
    /// to 16 times as many for a codeword that is in doubt.
    std::string method = "list";
    int list_size = 4; ///< 1 to 256

    /// Of all users together, per antenna; -20 to 60. If empty, it and the noise power
    /// are estimated from the samples, which also takes at most 65,536 sums. The GLRT
    /// needs neither.
    std::optional<double> snr_db;
    double noise_power = 1; ///< per sample
};

} // namespace gr::noncoherent
