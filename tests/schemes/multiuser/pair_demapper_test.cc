// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "schemes/multiuser/pair_demapper.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr size_t demapped_pairs = 21, demapped_antennas = 5;

/// Random antennas, a random cell, and each point's posterior from first principles.
struct demapping_case {
    joint_constellation constellation;
    plane_buffer before, now;
    pair_model model{{}, 1.5, demapped_antennas};
    pair_statistics pairs;

    demapping_case(joint_constellation points, generator& random)
        : constellation(std::move(points))
    {
        for (int user = 0; user < constellation.users(); ++user) {
            model.gains.push_back(std::polar(0.5 + random.uniform(), random.uniform()));
            model.power += std::abs(model.gains.back());
        }
        before = gaussian_planes(demapped_antennas, demapped_pairs, random, model.power);
        now = gaussian_planes(demapped_antennas, demapped_pairs, random, model.power);
        pairs.reset(demapped_pairs, demapped_antennas);
        pairs.measure(before.in(), now.in(), 0, demapped_pairs);
    }

    cdouble point(int joint) const
    {
        cdouble sum = 0;
        for (int user = 0; user < constellation.users(); ++user)
            sum += model.gains[user] * constellation.step_of(user, joint);
        return sum;
    }

    /// The density of `now` given `before`, antenna by antenna.
    double likelihood(size_t i, int joint) const
    {
        const cdouble c = point(joint);
        const double variance = model.power - std::norm(c) / model.power;
        double density = 1;
        for (size_t n = 0; n < demapped_antennas; ++n) {
            const cdouble error =
                cdouble(now[n][i]) - c / model.power * cdouble(before[n][i]);
            density *= std::exp(-std::norm(error) / variance) / variance;
        }
        return density;
    }

    bool bit_of(int joint, int user, int bit) const
    {
        return (constellation.label_of(user, joint) >> (constellation.bits() - 1 - bit) &
                1) == 1;
    }

    std::vector<double> posterior(size_t i, pair_demapper& demapper) const
    {
        std::vector<double> weights(constellation.size());
        for (int joint = 0; joint < constellation.size(); ++joint) {
            weights[joint] = likelihood(i, joint);
            for (int user = 0; user < constellation.users(); ++user)
                for (int bit = 0; bit < constellation.bits(); ++bit)
                    if (!bit_of(joint, user, bit))
                        weights[joint] *=
                            demapper.priors(user)[bit * demapper.length() + i];
        }
        return weights;
    }
};

void check_against_enumeration(const demapping_case& given, generator& random)
{
    const joint_constellation& points = given.constellation;
    pair_demapper demapper(points, demapped_pairs);
    for (int user = 0; user < points.users(); ++user)
        for (float& odds : demapper.priors(user))
            odds = std::exp(2 * random.gaussian().real());
    demapper.score_exact(given.pairs, given.model);
    demapper.demap();
    plane_buffer soft;
    demapper.soft_steps(false, soft);

    for (size_t i = 0; i < demapped_pairs; ++i) {
        const auto weights = given.posterior(i, demapper);
        for (int user = 0; user < points.users(); ++user)
            for (int bit = 0; bit < points.bits(); ++bit) {
                double mass[2] = {};
                cdouble step = 0;
                for (int joint = 0; joint < points.size(); ++joint) {
                    mass[given.bit_of(joint, user, bit) ? 1 : 0] += weights[joint];
                    step += weights[joint] * points.step_of(user, joint);
                }
                const size_t at = bit * demapper.length() + i;
                const double odds = mass[0] / mass[1] / demapper.priors(user)[at];
                CPPUNIT_ASSERT_DOUBLES_EQUAL(std::log(std::clamp(odds, 1e-6, 1e6)),
                                             std::log(demapper.extrinsic(user)[at]),
                                             2e-3);
                assert_close("soft step", step / (mass[0] + mass[1]), soft[user][i],
                             1e-3);
            }
    }
}

} // namespace

TEST_CASE(multiuser, pair_demapper_matches_enumeration)
{
    on_every_target([](const std::string&) {
        generator random(1);
        for (const auto& points :
             {joint_constellation(1, 2), joint_constellation(2, 4, "eep"),
              joint_constellation(2, 8, "uep", "natural"), joint_constellation(3, 4),
              joint_constellation(4, 4)})
            check_against_enumeration(demapping_case(points, random), random);
    });
}

TEST_CASE(multiuser, pair_demapper_gives_the_papers_max_log)
{
    on_every_target([](const std::string&) {
        generator random(2);
        const demapping_case given(joint_constellation(2, 4, "eep", "natural"), random);
        pair_demapper demapper(given.constellation, demapped_pairs);
        demapper.score_gaussian(given.pairs, given.model);
        demapper.demap(true);

        const double interference = std::pow(given.model.power, 2) / demapped_antennas;
        for (size_t i = 0; i < demapped_pairs; ++i)
            for (int q = 0; q < 4; ++q) {
                double nearest[2] = {1e9, 1e9};
                for (int joint = 0; joint < 16; ++joint) {
                    double& best = nearest[joint >> (3 - q) & 1];
                    best = std::min(best, std::norm(cdouble(given.pairs.products()[i]) -
                                                    given.point(joint)));
                }
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    (nearest[1] - nearest[0]) / interference,
                    std::log(demapper.extrinsic(q / 2)[q % 2 * demapper.length() + i]),
                    2e-3);
            }
    });
}

TEST_CASE(multiuser, separate_users_get_the_odds_of_their_own_steps)
{
    generator random(7);
    const joint_constellation constellation(3, 4, "rotated", "gray");
    pair_demapper demapper(constellation, 32);
    const plane_buffer evidence = gaussian_planes(3, 32, random);
    demapper.score_separate(evidence.in());
    for (int user = 0; user < 3; ++user) {
        std::ranges::fill(demapper.priors(user).last(32), 3); // on the second bit
        demapper.demap_user(user);
        for (size_t i = 0; i < 32; ++i) {
            const auto likelihood = [&](int label) {
                return std::exp(std::real(std::conj(constellation.steps(user)[label]) *
                                          cdouble(evidence[user][i])));
            };
            CPPUNIT_ASSERT_DOUBLES_EQUAL(std::log((3 * likelihood(0) + likelihood(1)) /
                                                  (3 * likelihood(2) + likelihood(3))),
                                         std::log(demapper.extrinsic(user)[i]), 0.01);
        }
    }
}

} // namespace gr::noncoherent
