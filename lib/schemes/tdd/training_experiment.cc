// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/matrix.h"
#include "kernels/noise.h"
#include "kernels/vectors.h"
#include "schemes/tdd/zc_estimator.h"
#include "sim/correlated_fading.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/tdd_simulation.h>
#include <gnuradio/noncoherent/zc_training.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The gain at the central station of a user of the given cell.
double shadowed_gain(int cell, generator& random)
{
    constexpr double inner = 100, outer = 1000;
    const double radius =
        std::sqrt(inner * inner + random.uniform() * (outer * outer - inner * inner));
    const cdouble place = std::polar(radius, two_pi * random.uniform()) +
                          std::polar(cell == 0 ? 0 : 2 * outer, two_pi * cell / 6);
    const double shadow_db = 8 * std::numbers::sqrt2 * random.gaussian().real();
    return from_db(shadow_db) / std::pow(std::abs(place) / inner, 3.8);
}

/// The phase slope, in turns for each antenna, of an angle from 20 to 70 degrees to
/// either side of broadside.
double other_direction(generator& random)
{
    const double degrees = 20 + 50 * random.uniform();
    return std::sin(two_pi * degrees / 360) * (random.below(2) == 0 ? 0.5 : -0.5);
}

double mean_squared_distance(std::span<const cfloat> a, std::span<const cfloat> b)
{
    double sum = 0;
    for (size_t i = 0; i < a.size(); ++i)
        sum += std::norm(a[i] - b[i]);
    return sum / a.size();
}

/// The channels of one cell, and the pilots that its station hears through them.
class contaminated_cell
{
public:
    contaminated_cell(const training_experiment& e, size_t length)
        : d_setup(e),
          d_sequence(zc_sequence(length)),
          d_noise(1 / from_db(in_range("snr_db", e.snr_db, -60, 120))),
          d_profile(e.taps, 1.0),
          d_heard(e.antennas, length)
    {
        require_range("cells", e.cells, 1, 7);
        require_range("cross_gain", e.cross_gain, 0, 1e3);
        require_range("delay_decay", e.delay_decay, 0, 1e6);
        require(!e.directional || e.angle_spread, "directional needs an angle_spread");
        append(d_sequence, zc_sequence(length));
        for (int lag = 0; lag < e.users * e.taps; ++lag)
            d_shifted.push_back(&d_sequence[length - lag]);
        for (int p = 0; p < e.taps && e.delay_decay > 0; ++p)
            d_profile[p] = std::exp(-p / e.delay_decay);
        const double mean = std::reduce(d_profile.begin(), d_profile.end()) / e.taps;
        for (double& power : d_profile)
            power /= mean;
        if (e.angle_spread)
            d_fading.emplace(array_geometry{e.antennas, 0.5, *e.angle_spread});
    }

    std::vector<double> gains, zetas;
    std::vector<cfloat> taps; ///< [user][antenna][tap]

    void draw_gains(generator& random)
    {
        gains.clear();
        zetas.clear();
        d_neighbours.resize(d_setup.users);
        for (int k = 0; k < d_setup.users; ++k) {
            gains.push_back(d_setup.shadowing ? shadowed_gain(0, random) : 1);
            zetas.push_back(gains[k] + tap_noise());
            d_neighbours[k].clear();
            for (int cell = 1; cell < d_setup.cells; ++cell) {
                const double gain =
                    d_setup.shadowing ? shadowed_gain(cell, random) : d_setup.cross_gain;
                zetas[k] += gain;
                if (d_setup.directional)
                    d_neighbours[k].push_back({gain, other_direction(random)});
            }
        }
    }

    /// Draws new taps.
    input_planes train(generator& random)
    {
        const size_t antennas = d_setup.antennas, count = d_setup.taps;
        taps.assign(gains.size() * antennas * count, 0);
        std::vector<cfloat> weights(taps.size()), others(antennas * count);
        for (size_t k = 0; k < gains.size(); ++k) {
            const std::span own(&taps[k * others.size()], others.size());
            draw_fading(own, random);
            draw_contamination(k, others, random);
            for (size_t p = 0; p < count; ++p) {
                const float amplitude = std::sqrt(gains[k] * d_profile[p]);
                for (size_t m = 0; m < antennas; ++m)
                    weights[(m * gains.size() + k) * count + p] = std::conj(
                        (own[m * count + p] *= amplitude) + others[m * count + p]);
            }
        }
        kernels::project(d_shifted, weights, {0, d_heard.length()}, d_heard.out());
        for (cfloat* plane : d_heard.out())
            kernels::add_noise(random.next(), 0, d_noise, {plane, d_heard.length()});
        return d_heard.in();
    }

    /// The paper's (8), (10), (13) and (14), and the bound, as means over the users.
    trial_results::value_type closed_forms() const
    {
        const double users = gains.size();
        // The taps that zeta is not measured on are independent of it, and lie further
        // off.
        const double share =
            d_setup.averaged_taps > 0 ? 1.0 * d_setup.averaged_taps / d_setup.taps : 1;
        const double n = share * d_setup.taps * d_setup.antennas;
        const double scatter =
            (share + (1 - share) * (n + 2) / std::max(1.0, n - 2)) / std::max(1.0, n - 1);
        trial_results::value_type forms;
        for (size_t k = 0; k < gains.size(); ++k) {
            const double beta = gains[k], rest = zetas[k] - beta;
            const double distance = beta * beta / zetas[k] * scatter;
            forms["ls_theory"] += rest / users;
            forms["mmse_theory"] += beta * rest / zetas[k] / users;
            forms["mvue_theory"] += (beta * rest / zetas[k] + distance) / users;
            forms["distance_theory"] += distance / users;
            forms["bound"] += wiener_error(k) / users;
        }
        return forms;
    }

private:
    double tap_noise() const { return d_noise / d_heard.length(); }

    /// The error of a tap is tr((R^-1 + Q^-1)^-1), for the user's covariance R and that
    /// of all else, Q. Their generalised eigenvectors make both diagonal.
    double wiener_error(size_t user) const
    {
        const size_t antennas = d_setup.antennas;
        std::vector<double> ratios =
            d_fading ? d_fading->powers() : std::vector<double>{1};
        std::vector<double> unwanted(ratios.size(), zetas[user] - gains[user]);
        if (d_setup.directional) {
            const matrix own = d_fading->covariance();
            matrix others(antennas, antennas);
            for (size_t m = 0; m < antennas; ++m) {
                others(m, m) = tap_noise();
                for (const auto& [gain, slope] : d_neighbours[user])
                    for (size_t n = 0; n < antennas; ++n)
                        others(m, n) +=
                            gain * own(m, n) * cdouble(phasor(slope * (1.0 * m - n)));
            }
            const eigenmodes modes = decompose(own, whitener(others));
            const matrix spread = filtered(modes.filter, others * others);
            ratios = modes.values;
            for (size_t l = 0; l < antennas; ++l)
                unwanted[l] = spread(l, l).real();
        } else {
            for (double& ratio : ratios)
                ratio /= unwanted[0];
        }
        double error = 0;
        for (size_t l = 0; l < ratios.size(); ++l)
            for (const double tap : d_profile)
                error += unwanted[l] * (1 - 1 / (1 + gains[user] * tap * ratios[l]));
        return error / (ratios.size() * d_profile.size());
    }

    /// Without directions the other cells' taps are all alike, so one draw gives their
    /// sum.
    void draw_contamination(size_t user, std::span<cfloat> sum, generator& random) const
    {
        std::ranges::fill(sum, 0);
        if (!d_setup.directional)
            return kernels::add_noise(
                random.next(), 0, std::max(0.0, zetas[user] - gains[user] - tap_noise()),
                sum);
        std::vector<cfloat> one(sum.size());
        const size_t count = d_profile.size();
        for (const auto& [gain, slope] : d_neighbours[user]) {
            draw_fading(one, random);
            for (size_t at = 0, m = 0; at < sum.size(); at += count, ++m)
                kernels::add_scaled(
                    &one[at], phasor(slope * m) * static_cast<float>(std::sqrt(gain)),
                    sum.subspan(at, count));
        }
    }

    void draw_fading(std::span<cfloat> own, generator& random) const
    {
        if (!d_fading) {
            kernels::add_noise(random.next(), 0, 1, own);
            return;
        }
        for (size_t p = 0; p < d_profile.size(); ++p) {
            const std::vector<cdouble> h = d_fading->draw(random);
            for (size_t m = 0; m < h.size(); ++m)
                own[m * d_profile.size() + p] = cfloat(h[m]);
        }
    }

    /// A user of another cell, whose cluster is the users' own, steered away.
    struct neighbour {
        double gain;
        double slope; ///< of its phase along the array, in turns for each antenna
    };

    training_experiment d_setup;
    std::vector<std::vector<neighbour>> d_neighbours; ///< for each user, if directional
    std::vector<cfloat> d_sequence;                   ///< two periods
    std::vector<const cfloat*> d_shifted;
    double d_noise;
    std::vector<double> d_profile;
    std::optional<correlated_fading> d_fading;
    plane_buffer d_heard;
};

} // namespace

trial_results simulate_training(const training_experiment& e, const trial_range& trials)
{
    require_range("gain_error", e.gain_error, 0, 1);
    require_range("learning", e.learning, 0, 1e5);
    const auto options = [&](estimation_method method) {
        return zc_options{e.antennas, e.users, e.taps,         e.length,
                          1,          method,  e.averaged_taps};
    };
    zc_estimator ls(options(estimation_method::ls));
    zc_estimator mmse(options(estimation_method::mmse), {1}, {1});
    zc_estimator mvue(options(estimation_method::mvue));
    contaminated_cell cell(e, ls.length());
    std::vector<cfloat> estimate(ls.size()), ideal(ls.size());

    return run_trials(trials, [&](generator& random) {
        cell.draw_gains(random);
        std::vector<double> stated = cell.gains;
        for (double& gain : stated)
            gain *=
                std::max(0.0, 1 + std::sqrt(2 * e.gain_error) * random.gaussian().real());
        if (!e.gains_given)
            stated.clear();
        mmse.set_gains(cell.gains, cell.zetas);
        mvue.set_gains(stated, {});

        std::optional<zc_estimator> learned;
        if (e.learning > 0) {
            learned.emplace(options(estimation_method::learned), stated);
            for (int i = 0; i < e.learning; ++i)
                learned->estimate(cell.train(random), estimate.data());
        }
        const input_planes heard = cell.train(random);
        const auto error_of = [&](zc_estimator& estimator, std::vector<cfloat>& taps) {
            estimator.estimate(heard, taps.data());
            return mean_squared_distance(taps, cell.taps);
        };
        auto result = cell.closed_forms();
        if (learned)
            result["learned"] = error_of(*learned, estimate);
        result["ls"] = error_of(ls, estimate);
        result["mmse"] = error_of(mmse, ideal);
        result["mvue"] = error_of(mvue, estimate);
        result["distance"] = mean_squared_distance(estimate, ideal);
        return result;
    });
}

} // namespace gr::noncoherent
