// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "schemes/multiuser/rayleigh_uplink.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <tuple>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr size_t drawn_pairs = 10000;

/// The paper's model to the letter: a channel and noise for each antenna of each pair.
pair_statistics explicit_pairs(const rayleigh_uplink& uplink,
                               const std::vector<std::vector<cfloat>>& steps,
                               generator& random)
{
    plane_buffer before =
        gaussian_planes(uplink.antennas, drawn_pairs, random, uplink.noise);
    plane_buffer now =
        gaussian_planes(uplink.antennas, drawn_pairs, random, uplink.noise);
    for (size_t user = 0; user < steps.size(); ++user) {
        const auto h =
            gaussian_planes(uplink.antennas, drawn_pairs, random, uplink.powers[user]);
        for (size_t n = 0; n < uplink.antennas; ++n)
            for (size_t i = 0; i < drawn_pairs; ++i) {
                before[n][i] += h[n][i];
                now[n][i] += h[n][i] * steps[user][i];
            }
    }
    pair_statistics pairs;
    pairs.reset(drawn_pairs, uplink.antennas);
    pairs.measure(before.in(), now.in(), 0, drawn_pairs);
    return pairs;
}

/// Kolmogorov and Smirnov's distance between two samples of Re(a z) + b E.
double distribution_distance(const pair_statistics& one,
                             const pair_statistics& other,
                             cfloat a,
                             float b)
{
    std::vector<std::pair<float, int>> values;
    for (size_t i = 0; i < drawn_pairs; ++i)
        for (const auto* pairs : {&one, &other})
            values.emplace_back(
                (a * pairs->products()[i] + b * pairs->energies()[i]).real(),
                pairs == &one ? 1 : -1);
    std::sort(values.begin(), values.end());
    int lead = 0, largest = 0;
    for (const auto& value : values)
        largest = std::max(largest, std::abs(lead += value.second));
    return static_cast<double>(largest) / drawn_pairs;
}

} // namespace

TEST_CASE(multiuser, wishart_pairs_are_distributed_as_explicit_antennas_are)
{
    generator random(1);
    const std::vector steps{std::vector(drawn_pairs, phasor(0.1)),
                            std::vector(drawn_pairs, phasor(0.225))};
    for (const size_t antennas : {1, 2, 12}) {
        const rayleigh_uplink uplink{antennas, {1.4, 0.6}, 0.5};
        const pair_statistics real = explicit_pairs(uplink, steps, random);
        pair_statistics drawn;
        uplink.fade_by_pair(steps, random, drawn);

        // The last direction nearly cancels, so it tests how z and E go together. Equal
        // distributions exceed the bound once in 10,000 times.
        const std::pair<cfloat, float> directions[] = {
            {1, 0}, {{0, 1}, 0}, {0, 1}, {phasor(0.36), 0.5f}};
        for (const auto& [a, b] : directions)
            CPPUNIT_ASSERT_LESS(2.23 * std::sqrt(2.0 / drawn_pairs),
                                distribution_distance(real, drawn, a, b));
    }
}

TEST_CASE(multiuser, interference_power_is_that_of_the_papers_equation_9)
{
    generator random(2);
    for (const auto& [users, antennas, noise] :
         {std::tuple{2, 10, 2.0}, {3, 4, 0.3}, {2, 2000, 8.0}}) {
        const joint_constellation constellation(users);
        std::vector<std::vector<cfloat>> steps(users);
        std::vector<cdouble> sums(drawn_pairs);
        for (int user = 0; user < users; ++user)
            for (cdouble& sum : sums)
                sum +=
                    steps[user].emplace_back(constellation.steps(user)[random.below(4)]);

        const rayleigh_uplink uplink{static_cast<size_t>(antennas),
                                     std::vector(users, 1.0), noise};
        std::vector<pair_statistics> measured(1);
        uplink.fade_by_pair(steps, random, measured[0]);
        if (antennas <= 10)
            measured.push_back(explicit_pairs(uplink, steps, random));

        const double expected =
            (users * users + 2 * noise * users + noise * noise) / antennas;
        for (const auto& pairs : measured) {
            double power = 0;
            for (size_t i = 0; i < drawn_pairs; ++i)
                power += std::norm(cdouble(pairs.products()[i]) - sums[i]) / drawn_pairs;
            CPPUNIT_ASSERT_DOUBLES_EQUAL(1, power / expected, 0.06); // 4 deviations
        }
    }
}

} // namespace gr::noncoherent
