// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "schemes/grassmann/demapper.h"
#include "schemes/grassmann/search.h"

#include <gnuradio/noncoherent/grassmann_design.h>

#include <Eigen/Dense>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Tiles under block fading, and their densities straight from the definition.
struct superposed_tiles {
    static constexpr size_t count = 37, N = 3;
    superposition users;
    size_t T;
    plane_buffer heard;

    superposed_tiles(const superposition& sent, double snr_db)
        : users(sent), T(sent.length())
    {
        generator random(5);
        heard = gaussian_planes(N, count * T, random);
        for (size_t tile = 0; tile < count; ++tile) {
            const Eigen::MatrixXcd s = sum(random.below(users.hypotheses()), snr_db);
            for (cfloat* y : heard.out())
                for (int m = 0; m < users.antennas(); ++m) {
                    const cdouble h = random.gaussian();
                    for (size_t t = 0; t < T; ++t)
                        y[tile * T + t] += cfloat(s(t, m) * h);
                }
        }
    }

    Eigen::MatrixXcd sum(size_t hypothesis, double snr_db) const
    {
        const size_t M = users.antennas();
        Eigen::MatrixXcd s = Eigen::MatrixXcd::Zero(T, M);
        for (int k = users.users(); k-- > 0; hypothesis /= users.codebooks()[k].points())
            for (size_t e = 0; e < T * M; ++e)
                s(e / M, e % M) +=
                    std::sqrt(from_db(snr_db) * users.shares()[k] * T / M) *
                    users.codebooks()[k]
                        .entries()[hypothesis % users.codebooks()[k].points() * T * M +
                                   e];
        return s;
    }

    /// [tile][hypothesis]
    std::vector<std::vector<double>> densities(link_level level) const
    {
        std::vector<std::vector<double>> all(count);
        for (size_t h = 0; h < static_cast<size_t>(users.hypotheses()); ++h) {
            const Eigen::MatrixXcd s = sum(h, level.snr_db);
            const Eigen::LLT<Eigen::MatrixXcd> root(
                level.noise_power * (s * s.adjoint() + Eigen::MatrixXcd::Identity(T, T)));
            for (size_t tile = 0; tile < count; ++tile) {
                Eigen::MatrixXcd y(T, N);
                for (size_t e = 0; e < T * N; ++e)
                    y(e % T, e / T) = heard[e / T][tile * T + e % T];
                all[tile].push_back(
                    std::exp(-root.matrixL().solve(y).squaredNorm()) /
                    std::pow(root.matrixLLT().diagonal().real().prod(), 2 * N));
            }
        }
        return all;
    }
};

} // namespace

TEST_CASE(grassmann, grassmann_soft_outputs_are_the_exact_marginals)
{
    const superposed_tiles given(
        {{2, 5, 1},
         {pack_subspaces(3, 1, 2), pack_subspaces(3, 1, 4), pack_subspaces(3, 1, 2)}},
        6);
    const std::vector<int> first_bit{0, 1, 3, 4};
    on_every_target([&](const std::string& target) {
        tile_batch tiles(given.T);
        tiles.locate_in_order(given.count);
        tiles.read(given.heard.in(), given.N);
        grassmann_demapper demapper(given.users, given.count);
        demapper.load(tiles, 10);
        link_level level = joint_model(given.users).estimate(tiles, 10);
        level.snr_db = std::round(level.snr_db);
        auto densities = given.densities(level);
        const double power = level.noise_power * (1 + from_db(level.snr_db));
        for (size_t tile = 0; tile < given.count; ++tile)
            for (double& density : densities[tile])
                density += outlier_probability * std::exp(-tiles.energy(tile) / power) /
                           std::pow(power, given.N * given.T);

        generator random(6);
        std::vector<std::array<double, 4>> odds(given.count);
        const auto for_each_bit = [&](int k, const auto& visit) {
            const auto slots = demapper.bit_slots(k);
            const size_t bits = slots.size() / given.count;
            for (size_t i = 0; i < slots.size(); ++i)
                visit(i / bits, first_bit[k] + i % bits, slots[i]);
        };
        for (int k = 0; k < 3; ++k)
            for_each_bit(k, [&](size_t tile, size_t bit, size_t slot) {
                demapper.priors(k)[slot] = odds[tile][bit] =
                    std::exp(3 * random.gaussian().real());
            });
        for (int k = 0; k < 3; ++k) {
            const auto extrinsic = demapper.demap(k);
            for_each_bit(k, [&](size_t tile, size_t bit, size_t slot) {
                double sums[2] = {};
                for (size_t h = 0; h < 16; ++h) {
                    double term = densities[tile][h];
                    for (size_t other = 0; other < 4; ++other)
                        term *= other == bit || (h >> (3 - other) & 1)
                                    ? 1
                                    : odds[tile][other];
                    sums[h >> (3 - bit) & 1] += term;
                }
                const double expected = std::clamp(sums[0] / sums[1], 1e-6, 1e6);
                assert_close(target, std::log(expected), std::log(extrinsic[slot]), 0.01);
            });
        }
    });
}

TEST_CASE(grassmann, grassmann_ml_and_a_full_list_pick_the_likeliest_codeword)
{
    const superposed_tiles given(
        {{1, 2}, {pack_subspaces(5, 2, 3), pack_subspaces(5, 2, 19, 1)}}, 4);
    const auto densities = given.densities({4, 1});
    std::vector<uint8_t> expected[2];
    for (const auto& tile : densities) {
        double first[3] = {}, second[19] = {};
        for (size_t h = 0; h < tile.size(); ++h) {
            first[h / 19] += tile[h];
            second[h % 19] += tile[h];
        }
        expected[0].push_back(std::max_element(first, first + 3) - first);
        expected[1].push_back(std::max_element(second, second + 19) - second);
    }
    on_every_target([&](const std::string& target) {
        for (const char* method : {"ml", "list"}) {
            std::vector<uint8_t> first(given.count), second(given.count);
            uint8_t* const rows[] = {first.data(), second.data()};
            codeword_search(given.users, {method, 19, 4.0})
                .detect(given.heard.in(), given.count, rows);
            CPPUNIT_ASSERT_MESSAGE(target + method,
                                   first == expected[0] && second == expected[1]);
        }
    });
}

TEST_CASE(grassmann, grassmann_successive_decisions_are_the_same_on_every_target)
{
    const superposed_tiles given(
        superposition::load({1, 8, 3}, {"4x2x8", "4x2x32", "4x2x16"}), 15);
    std::vector<uint8_t> earlier;
    on_every_target([&](const std::string& target) {
        std::vector<uint8_t> decided(3 * given.count);
        uint8_t* const rows[] = {&decided[0], &decided[given.count],
                                 &decided[2 * given.count]};
        codeword_search(given.users, {"successive", 1, 15.0})
            .detect(given.heard.in(), given.count, rows);
        CPPUNIT_ASSERT_MESSAGE(target, earlier.empty() || earlier == decided);
        earlier = decided;
    });
}

} // namespace gr::noncoherent
