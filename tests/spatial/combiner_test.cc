// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "spatial/combiner.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <vector>

namespace gr::noncoherent {
namespace {

/// 400 known tiles of 10 symbols in 100 columns on 4 antennas, with unit noise. The
/// signal has unit power on each. The interferer's direction turns `turns` times across
/// the band.
struct jammed_tiles {
    plane_buffer y;
    std::vector<cfloat> symbols;
    training_tiles tiles;

    jammed_tiles(double interferer, double turns, generator& random)
        : y(gaussian_planes(4, 4000, random)), symbols(4000)
    {
        tiles.positions.resize(4000);
        std::iota(tiles.positions.begin(), tiles.positions.end(), 0);
        tiles.scales.assign(400, 1);
        for (size_t column = 0; column <= 100; ++column)
            tiles.first.push_back(4 * column);
        cfloat gain;
        for (size_t i = 0; i < symbols.size(); ++i) {
            gain = i % 10 == 0 ? phasor(random.uniform()) : gain;
            symbols[i] = phasor(random.below(4) / 4.0);
            const cfloat other(random.gaussian() * std::sqrt(interferer));
            for (size_t n = 0; n < 4; ++n)
                y[n][i] += gain * symbols[i] +
                           other * phasor(n * (0.25 + turns * i / symbols.size()));
        }
    }

    std::vector<subband_beams> train() const
    {
        return combiner(10, {}).train(y.in(), tiles, symbols.data(), 25);
    }
};

} // namespace

TEST_CASE(spatial, whitener_whitens_and_survives_singular_input)
{
    generator random(1);
    plane_buffer y = gaussian_planes(5, 50, random, 1e-12);
    std::copy_n(y[0], 50, y[3]);
    std::fill_n(y[4], 50, 0);
    const matrix r = mean_covariance(y.in(), {0, 50});
    const matrix white = filtered(whitener(r), r);
    for (size_t i = 0; i < 25; ++i)
        assert_close("F R F^H", i % 6 == 0 && i < 18 ? 1 : 0, white.entries[i], 2e-3);

    matrix broken = r;
    broken(1, 2) = NAN;
    for (const matrix& degenerate : {matrix(3, 3), broken}) {
        CPPUNIT_ASSERT_EQUAL(0.0, std::abs(whitener(degenerate).trace()));
        CPPUNIT_ASSERT(decompose(degenerate).filter.finite());
    }
}

TEST_CASE(spatial, dominant_subspace_holds_the_power_of_the_strongest_modes)
{
    generator random(2);
    plane_buffer y = gaussian_planes(64, 500, random);
    const plane_buffer sources = gaussian_planes(2, 500, random);
    for (size_t n = 0; n < 64; ++n)
        for (size_t i = 0; i < 500; ++i)
            y[n][i] += 100.0f * sources[0][i] * phasor(0.1 * n) +
                       0.5f * sources[1][i] * phasor(0.3 * n);
    plane_buffer scratch;
    const matrix r = mean_covariance(y.in(), {0, 500});
    const auto exact = eigenvalues(r),
               kept = eigenvalues(
                   filtered(dominant_subspace(y.in(), {0, 500}, 16, scratch), r));
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1, kept[0] / exact[0], 1e-3);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1, kept[1] / exact[1], 0.05);
}

TEST_CASE(spatial, combiner_reaches_the_array_gain_beside_an_orthogonal_interferer)
{
    generator random(3);
    const auto subbands = jammed_tiles(1000, 0, random).train();
    CPPUNIT_ASSERT_EQUAL(size_t{1}, subbands.size());
    CPPUNIT_ASSERT_EQUAL(size_t{1}, subbands[0].snr.size());
    CPPUNIT_ASSERT_DOUBLES_EQUAL(4, subbands[0].snr[0], 0.3);
    const auto& f = subbands[0].filter.entries;
    CPPUNIT_ASSERT_DOUBLES_EQUAL(4, std::norm(f[0] + f[1] + f[2] + f[3]), 0.3);
}

TEST_CASE(spatial, combiner_splits_the_band_when_the_interferer_moves_across_it)
{
    generator random(4);
    const auto subbands = jammed_tiles(100, 0.5, random).train();
    CPPUNIT_ASSERT(subbands.size() >= 6);
    for (const auto& subband : subbands)
        CPPUNIT_ASSERT(subband.snr[0] > 1.5);
}

} // namespace gr::noncoherent
