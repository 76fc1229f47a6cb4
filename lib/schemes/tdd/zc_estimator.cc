// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/zc_estimator.h"
#include "support/bad_samples.h"
#include "support/require.h"

#include <gnuradio/noncoherent/spatial_arrays.h>
#include <gnuradio/noncoherent/zc_training.h>

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

std::vector<double>
for_each_user(const std::string& name, std::vector<double> values, size_t users)
{
    require(values.size() <= 1 || values.size() == users,
            name + " must have one value, or one for each of the " +
                std::to_string(users) + " users, not " + std::to_string(values.size()));
    for (const double value : values)
        require_range("each of " + name, value, 0, 1e24);
    if (values.size() == 1)
        values.resize(users, values[0]);
    return values;
}

} // namespace

estimation_method estimation_method_named(std::string_view name)
{
    return static_cast<estimation_method>(
        require_choice("method", name, {"ls", "mmse", "mvue", "learned"}));
}

zc_estimator::zc_estimator(const zc_options& o,
                           const std::vector<double>& gains,
                           const std::vector<double>& zetas)
    : d_antennas(in_range("num_antennas", o.antennas, 1, max_antennas)),
      d_users(o.users),
      d_taps(o.taps),
      d_length(zc_pilot_length(o.users, o.taps, o.length, o.root)),
      d_averaged(in_range("averaged_taps", o.averaged_taps, 0, o.taps) > 0
                     ? o.averaged_taps
                     : o.taps),
      d_unused(std::min(d_length - d_users * d_taps, d_users * d_taps + 8)),
      d_method(o.method),
      d_correlator(zc_sequence(d_length, o.root), d_users * d_taps + d_unused),
      d_repaired(d_length),
      d_report{std::vector<double>(d_users), std::vector<double>(d_users)}
{
    require_range("num_users x num_antennas x num_taps", size(), 1, 1 << 22);
    require_range("memory", o.memory, 1, 1e6);
    set_gains(gains, zetas);
    for (size_t k = 0; d_method == estimation_method::learned && k < d_users; ++k)
        d_statistics.emplace_back(d_antennas, d_taps, o.memory);
}

void zc_estimator::set_gains(const std::vector<double>& gains,
                             const std::vector<double>& zetas)
{
    auto own = for_each_user("gains", gains, d_users);
    auto total = for_each_user("zetas", zetas, d_users);
    require(d_method != estimation_method::mmse || !total.empty(),
            "method mmse needs zetas, each user's gain plus contamination and noise; "
            "mvue measures them");
    for (size_t k = 0; k < total.size(); ++k)
        require(total[k] > 0 && (own.empty() || total[k] >= own[k]),
                "each of zetas must be positive and at least the user's gain");
    d_gains = std::move(own);
    d_zetas = std::move(total);
}

/// Returns whether every sample was good.
bool zc_estimator::correlate(input_planes y, cfloat* taps)
{
    bool clean = true;
    double unused = 0;
    for (size_t m = 0; m < d_antennas; ++m) {
        const cfloat* period = y[m];
        if (may_have_bad_samples(period, d_length)) {
            std::copy_n(period, d_length, d_repaired.data());
            clean &= zero_bad_samples(d_repaired.data(), d_length) == 0;
            period = d_repaired.data();
        }
        const cfloat* z = d_correlator.correlate(period);
        for (size_t k = 0; k < d_users; ++k)
            std::copy_n(z + k * d_taps, d_taps, taps + (k * d_antennas + m) * d_taps);
        unused += energy(z + d_users * d_taps, d_unused);
    }
    d_report.noise_power = unused * d_length / (d_antennas * d_unused);
    return clean;
}

/// The paper's (11), over the first d_averaged taps.
double zc_estimator::measure_zeta(const cfloat* z) const
{
    if (d_averaged == d_taps)
        return energy(z, d_antennas * d_taps) / (d_antennas * d_taps);
    double sum = 0;
    for (size_t m = 0; m < d_antennas; ++m)
        sum += energy(z + m * d_taps, d_averaged);
    return sum / (d_antennas * d_averaged);
}

const zc_report& zc_estimator::estimate(input_planes y, cfloat* taps)
{
    const bool clean = correlate(y, taps);
    const double noise = d_report.noise_power / d_length;
    for (size_t k = 0; k < d_users; ++k) {
        cfloat* z = taps + k * d_antennas * d_taps;
        d_report.zeta[k] = measure_zeta(z);
        d_report.power[k] = std::max(0.0, d_report.zeta[k] - noise);
        const auto gain = d_gains.empty() ? std::nullopt : std::optional(d_gains[k]);

        if (d_method == estimation_method::learned) {
            if (clean)
                d_statistics[k].learn(z, noise);
            d_statistics[k].shrink(z, gain);
        } else if (d_method != estimation_method::ls) { // (9) or (12)
            const double zeta =
                d_method == estimation_method::mmse ? d_zetas[k] : d_report.zeta[k];
            const double factor =
                zeta > 0 ? gain.value_or(std::max(0.0, zeta - noise)) / zeta : 0;
            const float scale = std::min(factor, 1e20);
            for (cfloat& tap : std::span(z, d_antennas * d_taps))
                tap *= scale;
        }
    }
    return d_report;
}

sample_array estimate_channels(const sample_view& trainings,
                               int num_users,
                               int num_taps,
                               int length,
                               int root,
                               const std::string& method,
                               const std::vector<double>& gains,
                               const std::vector<double>& zetas,
                               int averaged_taps,
                               int memory)
{
    zc_estimator estimator({static_cast<int>(trainings.rows.size()), num_users, num_taps,
                            length, root, estimation_method_named(method), averaged_taps,
                            memory},
                           gains, zetas);
    require(trainings.length % estimator.length() == 0,
            "each antenna must have whole trainings of " +
                std::to_string(estimator.length()) + " samples, not " +
                std::to_string(trainings.length));
    sample_array taps(trainings.length / estimator.length(),
                      std::vector<cfloat>(estimator.size()));
    for (size_t i = 0; i < taps.size(); ++i)
        estimator.estimate(advanced(input_planes(trainings.rows), i * estimator.length()),
                           taps[i].data());
    return taps;
}

} // namespace gr::noncoherent
