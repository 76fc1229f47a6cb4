// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/tdd/channel_statistics.h"
#include "schemes/tdd/zc_correlator.h"

#include <string_view>
#include <vector>

namespace gr::noncoherent {

enum class estimation_method { ls, mmse, mvue, learned };

estimation_method estimation_method_named(std::string_view name);

/// The arguments of zc_channel_estimator, whose header describes them.
struct zc_options {
    int antennas = 1, users = 1, taps = 1, length = 0, root = 1;
    estimation_method method = estimation_method::mvue;
    int averaged_taps = 0;
    int memory = 200;
};

/// What one training says of the powers. All but the noise are per antenna and tap.
struct zc_report {
    std::vector<double> zeta;  ///< each user's power, contamination and noise included
    std::vector<double> power; ///< zeta less the noise
    double noise_power = 0;    ///< per sample, from the delays that no user has
};

/// The channel estimators of Figueiredo, Cardoso, Moerman and Fraidenraich (2017), and
/// one that learns. Correlating with user k's pilot gives Z, its taps plus contamination
/// and noise: their (5). The methods differ in how they shrink Z.
class zc_estimator
{
public:
    zc_estimator(const zc_options& options,
                 const std::vector<double>& gains = {},
                 const std::vector<double>& zetas = {});

    size_t length() const { return d_length; }

    /// The number of values in an estimate.
    size_t size() const { return d_users * d_antennas * d_taps; }

    /// Each is empty, or has one value for all users, or one for each.
    void set_gains(const std::vector<double>& gains, const std::vector<double>& zetas);

    /// From one period for each antenna to [user][antenna][tap]. A bad sample counts as
    /// zero, and nothing is learned from a training that has one.
    const zc_report& estimate(input_planes y, cfloat* taps);

private:
    bool correlate(input_planes y, cfloat* taps);
    double measure_zeta(const cfloat* z) const;

    size_t d_antennas, d_users, d_taps, d_length, d_averaged;
    size_t d_unused; ///< lags from which the noise is measured
    estimation_method d_method;
    zc_correlator d_correlator;
    std::vector<double> d_gains, d_zetas;
    std::vector<channel_statistics> d_statistics;
    std::vector<cfloat> d_repaired;
    zc_report d_report;
};

} // namespace gr::noncoherent
