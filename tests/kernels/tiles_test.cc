// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "kernels/tiles.h"
#include "spatial/matrix.h"

#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

/// An array of [count][2][lanes].
struct split_array {
    std::vector<float> floats;

    explicit split_array(size_t count) : floats(2 * count * kernels::lanes) {}

    cdouble at(size_t i, size_t lane) const
    {
        return {floats[2 * i * kernels::lanes + lane],
                floats[(2 * i + 1) * kernels::lanes + lane]};
    }

    void set(size_t i, size_t lane, cdouble value)
    {
        floats[2 * i * kernels::lanes + lane] = value.real();
        floats[(2 * i + 1) * kernels::lanes + lane] = value.imag();
    }
};

split_array gaussian_array(size_t count, double amplitude, generator& random)
{
    split_array array(count);
    for (float& value : array.floats)
        value = amplitude * random.gaussian().real();
    return array;
}

struct enumerated_tile {
    std::vector<double> llrs;
    std::vector<cdouble> means;
};

/// Sums over every starting phase and every word.
enumerated_tile enumerate_phases(unsigned order,
                                 unsigned phases,
                                 size_t T,
                                 const split_array& metric,
                                 const std::vector<float>& prior,
                                 size_t lane)
{
    const size_t bits = std::countr_zero(order), count = (T - 1) * bits;
    std::vector<double> zeros(count), ones(count);
    enumerated_tile result{{}, std::vector<cdouble>(T)};
    for (unsigned guess = 0; guess < phases << count; ++guess) {
        const auto bit = [&](size_t i) {
            const unsigned advance = guess >> (i / bits * bits) & (order - 1);
            return ((advance ^ advance >> 1) >> (bits - 1 - i % bits) & 1) != 0;
        };
        std::vector<cdouble> symbols{std::polar(1.0, two_pi * (guess >> count) / phases)};
        for (size_t t = 1; t < T; ++t)
            symbols.push_back(
                symbols.back() *
                std::polar(1.0,
                           two_pi * (guess >> (t - 1) * bits & (order - 1)) / order));
        double weight = 1;
        for (size_t t = 0; t < T; ++t)
            weight *= std::exp((std::conj(symbols[t]) * metric.at(t, lane)).real());
        for (size_t i = 0; i < count; ++i)
            weight *= bit(i) ? 1 : prior[i * kernels::lanes + lane];
        for (size_t i = 0; i < count; ++i)
            (bit(i) ? ones : zeros)[i] += weight;
        for (size_t t = 0; t < T; ++t)
            result.means[t] += weight * symbols[t];
    }
    for (size_t i = 0; i < count; ++i)
        result.llrs.push_back(
            std::log(zeros[i] / ones[i] / prior[i * kernels::lanes + lane]));
    for (auto& mean : result.means)
        mean /= zeros[0] + ones[0];
    return result;
}

} // namespace

TEST_CASE(kernels, differential_bcjr_matches_enumeration_on_every_target)
{
    generator random(1);
    for (const auto& shape : {std::array<unsigned, 3>{2, 12, 5},
                              {4, 12, 4},
                              {4, 20, 3},
                              {8, 24, 3},
                              {4, 12, 2}}) {
        const unsigned order = shape[0], phases = shape[1], T = shape[2];
        const split_array metric = gaussian_array(T, 3, random);
        std::vector<float> prior((T - 1) * std::countr_zero(order) * kernels::lanes),
            extrinsic(prior.size());
        for (float& odds : prior)
            odds = std::exp(2 * random.gaussian().real());
        std::vector<enumerated_tile> expected;
        for (size_t lane = 0; lane < kernels::lanes; ++lane)
            expected.push_back(enumerate_phases(order, phases, T, metric, prior, lane));

        on_every_target([&](const std::string& target) {
            split_array soft(T);
            kernels::differential_bcjr(order, phases, T, metric.floats.data(),
                                       prior.data(), extrinsic.data(),
                                       soft.floats.data());
            for (size_t lane = 0; lane < kernels::lanes; ++lane) {
                for (size_t i = 0; i < expected[lane].llrs.size(); ++i)
                    assert_close(target, expected[lane].llrs[i],
                                 std::log(extrinsic[i * kernels::lanes + lane]), 0.005);
                for (size_t t = 0; t < T; ++t)
                    assert_close(target, expected[lane].means[t], soft.at(t, lane),
                                 0.003);
            }
        });
    }
}

TEST_CASE(kernels, modes_are_combined_along_the_fitted_channel_on_every_target)
{
    generator random(2);
    const size_t L = 3, T = 7;
    const split_array modes = gaussian_array(L * T, 1, random),
                      soft = gaussian_array(T, 1, random);
    on_every_target([&](const std::string& target) {
        split_array metric(T);
        kernels::combine_modes(L, T, modes.floats.data(), soft.floats.data(),
                               metric.floats.data());
        for (size_t i = 0; i < T * kernels::lanes; ++i) {
            const size_t t = i % T, lane = i / T;
            cdouble along = 0;
            double g_power = 0, z_power = 0;
            for (size_t l = 0; l < L; ++l) {
                cdouble g = 0;
                for (size_t u = 0; u < T; ++u)
                    g += std::conj(soft.at(u, lane)) * modes.at(l * T + u, lane) /
                         double{T};
                along += std::conj(g) * modes.at(l * T + t, lane);
                g_power += std::norm(g);
                z_power += std::norm(modes.at(l * T + t, lane));
            }
            const double own = (z_power - 2.0 / 3 * std::norm(along) / g_power) / T;
            assert_close(target, 2.0 * (along - own * soft.at(t, lane)),
                         metric.at(t, lane), 2e-3);
        }
    });
}

TEST_CASE(kernels, without_symbols_modes_are_combined_along_the_singular_vector)
{
    generator random(3);
    const size_t L = 4, T = 10;
    split_array modes = gaussian_array(L * T, 1, random);
    for (size_t lane = 0; lane < kernels::lanes; ++lane)
        for (size_t l = 0; l < L; ++l) {
            const cdouble gain = std::polar(1.5, two_pi * random.uniform());
            for (size_t t = 0; t < T; ++t)
                modes.set(l * T + t, lane,
                          modes.at(l * T + t, lane) +
                              gain * std::polar(1.0, two_pi * (t * t % 4) / 4));
        }
    on_every_target([&](const std::string& target) {
        split_array metric(T);
        kernels::combine_modes(L, T, modes.floats.data(), nullptr, metric.floats.data());
        for (size_t lane = 0; lane < kernels::lanes; ++lane) {
            matrix z(L, T), identity(T, T);
            for (size_t i = 0; i < L * T; ++i)
                z.entries[i] = modes.at(i, lane);
            for (size_t t = 0; t < T; ++t)
                identity(t, t) = 1;
            const eigenmodes exact = decompose(filtered(z, identity));
            const matrix combined = exact.filter * z;
            const double amplitude = std::sqrt(exact.values[0] / T - 0.8);
            cdouble overlap = 0;
            double power = 0;
            for (size_t t = 0; t < T; ++t) {
                overlap += std::conj(combined(0, t)) * metric.at(t, lane);
                power += std::norm(metric.at(t, lane));
            }
            // Parallel to the exact combination, whatever its phase, and of the right
            // length.
            CPPUNIT_ASSERT_MESSAGE(target,
                                   std::norm(overlap) > 0.999 * power * exact.values[0]);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                1, std::sqrt(power / exact.values[0]) / (2 * amplitude), 0.01);
        }
    });
}

} // namespace gr::noncoherent
