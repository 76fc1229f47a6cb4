// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/enumeration.h"
#include "modem/psk.h"
#include "sim/correlated_fading.h"
#include "sim/trial_loop.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <span>
#include <vector>

namespace gr::noncoherent {

namespace {

/// start + sum of x_t z_t, for every choice of points x_t.
std::vector<cfloat>
all_sums(cfloat start, std::span<const cfloat> z, const std::vector<cfloat>& points)
{
    std::vector<cfloat> sums{start};
    for (const cfloat sample : z) {
        const size_t count = sums.size();
        sums.resize(count * points.size());
        for (size_t p = points.size(); p-- > 0;)
            for (size_t i = 0; i < count; ++i)
                sums[p * count + i] = sums[i] + points[p] * sample;
    }
    return sums;
}

} // namespace

/// Appendix A of Jacobsen, Barriac and Madhow (2008). By symmetry the block sent can be
/// all ones. With unit noise, block x has log-likelihood sum_l w_l |x^H z_l|^2, where w =
/// lambda / (1 + T lambda). The first symbol is fixed, since a common turn changes
/// nothing.
trial_results simulate_capacity(const std::vector<double>& modes,
                                double snr_db,
                                int tile_size,
                                int order,
                                const trial_range& trials)
{
    require_mode_powers(modes);
    const double snr = from_db(in_range("snr_db", snr_db, -60, 40));
    const int bits = psk_bits(order);
    const size_t T = in_range("tile_size", tile_size, 2, 1 + 24.0 / bits),
                 dimensions = 2 * modes.size();
    const auto points = psk_points(order);
    const size_t split = (T + 1) / 2, first_count = size_t{1} << (bits * (split - 1));
    const size_t second_count =
        std::max(kernels::lanes, size_t{1} << (bits * (T - split))); // repeated if few

    // Most of the spread between blocks is their fading, so each mode's power runs
    // through its quantiles by an irrational step: as uniform as random draws, and far
    // more even.
    static constexpr int primes[] = {2,  3,  5,  7,  11, 13, 17, 19,
                                     23, 29, 31, 37, 41, 43, 47, 53};
    uint64_t trial = trials.first;
    return run_trials(trials, [&](generator& random) -> trial_results::value_type {
        std::vector<float> a(first_count * dimensions), b(dimensions * second_count);
        generator shifts(trials.seed);
        std::vector<cdouble> h;
        for (size_t l = 0; l < modes.size(); ++l) {
            const double quantile =
                std::fmod(shifts.uniform() + trial * std::sqrt(primes[l]), 1);
            h.emplace_back(std::sqrt(-modes[l] * std::log1p(-quantile)));
        }
        ++trial;
        double sent = 0;
        for (size_t l = 0; l < modes.size(); ++l) {
            const double weight = std::sqrt(snr * modes[l] / (1 + T * snr * modes[l]));
            std::vector<cfloat> z(T);
            for (auto& sample : z)
                sample = cfloat(weight * (h[l] * std::sqrt(snr) + random.gaussian()));
            const auto first = all_sums(z[0], std::span(z).subspan(1, split - 1), points);
            const auto second = all_sums(0, std::span(z).subspan(split), points);
            sent += std::norm(first[0] + second[0]);
            for (size_t i = 0; i < first_count; ++i) {
                a[i * dimensions + 2 * l] = first[i].real();
                a[i * dimensions + 2 * l + 1] = first[i].imag();
            }
            for (size_t j = 0; j < second_count; ++j) {
                b[2 * l * second_count + j] = second[j % second.size()].real();
                b[(2 * l + 1) * second_count + j] = second[j % second.size()].imag();
            }
        }
        const double mean = kernels::log_sum_of_pairs(a, b, dimensions) -
                            std::log(1.0 * first_count * second_count);
        return {{"information", (sent - mean) / (T * std::numbers::ln2)}};
    });
}

} // namespace gr::noncoherent
