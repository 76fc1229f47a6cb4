// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "kernels/trellis.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

using kernels::lanes;

struct test_branch {
    unsigned from, to;
    std::array<unsigned, 3> bits; ///< the two that have odds, and the input
};

/// The textbook forward-backward algorithm over the whole trellis, in double precision.
/// Returns the posterior LLRs of each step's three bits.
std::vector<std::array<double, 3>>
reference_map(unsigned states,
              const std::vector<std::array<double, 2>>& llrs,
              const std::function<std::vector<test_branch>(size_t)>& branches)
{
    const size_t steps = llrs.size();
    const auto weight = [&](size_t k, const test_branch& b) {
        return std::exp(-(b.bits[0] * llrs[k][0] + b.bits[1] * llrs[k][1]));
    };
    const auto normalise = [](std::vector<double>& beliefs) {
        const double largest = *std::max_element(beliefs.begin(), beliefs.end());
        for (double& belief : beliefs)
            belief /= largest;
    };
    std::vector<std::vector<double>> alpha(steps + 1, std::vector<double>(states)),
        beta = alpha;
    alpha[0][0] = 1;
    beta[steps].assign(states, 1);
    for (size_t k = 0; k < steps; ++k) {
        for (const auto& b : branches(k))
            alpha[k + 1][b.to] += alpha[k][b.from] * weight(k, b);
        normalise(alpha[k + 1]);
    }
    std::vector<std::array<double, 3>> posterior(steps);
    for (size_t k = steps; k-- > 0;) {
        double mass[3][2] = {};
        for (const auto& b : branches(k)) {
            beta[k][b.from] += beta[k + 1][b.to] * weight(k, b);
            for (int i = 0; i < 3; ++i)
                mass[i][b.bits[i]] += alpha[k][b.from] * weight(k, b) * beta[k + 1][b.to];
        }
        normalise(beta[k]);
        for (int i = 0; i < 3; ++i)
            posterior[k][i] = std::log(mass[i][0] / mass[i][1]);
    }
    return posterior;
}

/// LLRs of the all-zero word through a Gaussian channel.
std::vector<std::array<double, 2>>
noisy_llrs(size_t steps, double mean, generator& random)
{
    std::vector<std::array<double, 2>> llrs(steps);
    for (auto& pair : llrs)
        for (double& llr : pair)
            llr = std::clamp(mean + 2 * std::sqrt(mean) * random.gaussian().real(), -9.0,
                             9.0);
    return llrs;
}

void assert_same_llr(const std::string& what, double expected, float odds)
{
    CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(what, std::clamp(expected, -10.0, 10.0),
                                         std::clamp(std::log(odds), -10.0f, 10.0f), 0.05);
}

} // namespace

TEST_CASE(kernels, standard_code_has_the_impulse_response_of_133_171)
{
    std::string first, second;
    for (unsigned branch = 1; branch < 128; branch *= 2) {
        first += std::to_string(kernels::standard_64.label(branch) / 2);
        second += std::to_string(kernels::standard_64.label(branch) % 2);
    }
    CPPUNIT_ASSERT_EQUAL(0133, std::stoi(first, nullptr, 2));
    CPPUNIT_ASSERT_EQUAL(0171, std::stoi(second, nullptr, 2));
}

TEST_CASE(kernels, windowed_bcjr_matches_the_whole_trellis_on_every_target)
{
    generator random(1);
    for (const auto& code :
         {kernels::recursive_4, kernels::recursive_8, kernels::recursive_16,
          kernels::recursive_32, kernels::standard_64}) {
        const size_t steps =
            code.memory == 4 || code.memory == 5 ? kernels::chunk_steps(code) + 109 : 149;
        const auto llrs = noisy_llrs(steps * lanes, 2, random);
        std::vector<test_branch> branches;
        for (unsigned b = 0; b < 2 * code.states(); ++b)
            branches.push_back({b / 2,
                                b % code.states(),
                                {code.label(b) / 2, code.label(b) % 2, code.input(b)}});
        const auto expected =
            reference_map(code.states(), llrs, [&](size_t) { return branches; });

        std::vector<float> odds(2 * steps * lanes), extrinsic(odds.size()),
            input(steps * lanes), scratch(kernels::bcjr_scratch(code, steps));
        const auto slot = [&](size_t k, int bit) {
            return (k % steps * 2 + bit) * lanes + k / steps;
        };
        double errors = 0;
        for (size_t k = 0; k < llrs.size(); ++k) {
            for (const int bit : {0, 1})
                odds[slot(k, bit)] = std::exp(llrs[k][bit]);
            errors += 1 / (1 + std::exp(std::abs(expected[k][2])));
        }
        on_every_target([&](const std::string& target) {
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                errors, kernels::bcjr(code, odds, extrinsic, input, scratch),
                0.02 * errors);
            for (size_t k = 0; k < llrs.size(); ++k) {
                for (const int bit : {0, 1})
                    assert_same_llr(target, expected[k][bit] - llrs[k][bit],
                                    extrinsic[slot(k, bit)]);
                if (std::abs(expected[k][2]) < 4) // beyond, the limit on the odds shows
                    assert_same_llr(target, expected[k][2],
                                    input[k % steps * lanes + k / steps]);
            }
        });
    }
}

TEST_CASE(kernels, accumulator_matches_the_whole_trellis_on_every_target)
{
    generator random(2);
    for (const size_t period : {1, 3, 12}) {
        const size_t steps = 11 * 12;
        const auto llrs = noisy_llrs(steps * lanes, 2, random);
        const auto expected = reference_map(2, llrs, [&](size_t k) {
            std::vector<test_branch> branches;
            for (const unsigned state : {0, 1})
                for (const unsigned u : {0, 1})
                    branches.push_back({state,
                                        state ^ u,
                                        {u, (k + 1) % period == 0 ? state ^ u : u, u}});
            return branches;
        });

        std::vector<float> input(steps * lanes), sent(input), of_input(input),
            of_sent(input);
        const auto slot = [&](size_t k) { return k % steps * lanes + k / steps; };
        for (size_t k = 0; k < llrs.size(); ++k) {
            input[slot(k)] = std::exp(llrs[k][0]);
            sent[slot(k)] = std::exp(llrs[k][1]);
        }
        on_every_target([&](const std::string& target) {
            kernels::accumulator_bcjr(period, input, sent, of_input, of_sent);
            for (size_t k = 0; k < llrs.size(); ++k) {
                assert_same_llr(target, expected[k][0] - llrs[k][0], of_input[slot(k)]);
                assert_same_llr(target, expected[k][1] - llrs[k][1], of_sent[slot(k)]);
            }
        });
    }
}

TEST_CASE(kernels, gather_follows_its_table_on_every_target)
{
    std::vector<float> from(3 * lanes), to(from.size());
    std::vector<int32_t> index(from.size());
    for (size_t i = 0; i < from.size(); ++i) {
        from[i] = i + 0.5f;
        index[i] = i * 7 % from.size();
    }
    on_every_target([&](const std::string&) {
        std::fill(to.begin(), to.end(), 0);
        kernels::gather(from.data(), index, to.data());
        for (size_t i = 0; i < to.size(); ++i)
            CPPUNIT_ASSERT_EQUAL(index[i] + 0.5f, to[i]);
    });
}

} // namespace gr::noncoherent
