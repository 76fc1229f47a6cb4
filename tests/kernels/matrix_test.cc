// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "kernels/matrix.h"
#include "kernels/noise.h"
#include "kernels/vectors.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Odd offsets leave every run unaligned. Each ends where its allocation does.
const region awkward_regions[] = {{0, 1},    {1, 7},         {3, 64},
                                  {1, 2051}, {5, 13, 9, 21}, {1, 8, 200, 9}};

/// Planes allocated one by one and to the sample, so that ASan sees any overrun.
struct exact_planes {
    std::vector<std::vector<cfloat>> storage;
    std::vector<cfloat*> pointers;

    exact_planes(size_t count, const region& where, generator& random)
    {
        storage.assign(count, std::vector<cfloat>(where.offset +
                                                  (where.rows - 1) * where.stride +
                                                  where.columns));
        for (auto& plane : storage) {
            std::generate(plane.begin(), plane.end(), [&] {
                return cfloat(random.uniform() - 0.5, random.uniform() - 0.5);
            });
            pointers.push_back(plane.data());
        }
    }

    input_planes in() const { return {pointers.data(), pointers.size()}; }
};

} // namespace

TEST_CASE(kernels, volk_forms_match_their_definitions)
{
    generator random(1);
    const region where{2, 5, 2, 7};
    const exact_planes y(2, where, random), out(1, where, random);
    const cfloat weights[] = {{1, 2}, {-3, 0.5}};
    std::vector<cdouble> sums(4);
    kernels::volk_form::correlate(y.in(), y.in(), where, false, sums.data());
    kernels::volk_form::project(y.in(), weights, where, out.pointers);

    cdouble expected = 0;
    for (const size_t at : {2, 3, 4, 5, 6, 9, 10, 11, 12, 13}) {
        expected += y.storage[0][at] * std::conj(y.storage[1][at]);
        assert_close("projection",
                     std::conj(weights[0]) * y.storage[0][at] +
                         std::conj(weights[1]) * y.storage[1][at],
                     out.storage[0][at], 1e-5);
    }
    assert_close("correlation", expected, sums[1], 1e-5);
}

TEST_CASE(kernels, covariance_and_correlation_match_volk_on_every_target)
{
    generator random(2);
    for (const size_t n : {1, 2, 3, 4, 5, 7, 8, 11, 16, 19})
        for (const region& where : awkward_regions) {
            const exact_planes a(n, where, random), b(3, where, random);
            std::vector<cdouble> square(n * n), oblong(n * 3);
            kernels::volk_form::correlate(a.in(), a.in(), where, false, square.data());
            kernels::volk_form::correlate(a.in(), b.in(), where, false, oblong.data());
            on_every_target([&](const std::string& target) {
                std::vector<cdouble> sums(n * n, 99);
                kernels::covariance(a.in(), where, sums);
                for (size_t i = 0; i < sums.size(); ++i)
                    assert_close(target, square[i], sums[i], 1e-6 * where.size());
                sums.assign(n * 3, 99);
                kernels::correlate(a.in(), b.in(), where, sums);
                for (size_t i = 0; i < sums.size(); ++i)
                    assert_close(target, oblong[i], sums[i], 1e-6 * where.size());
            });
        }
}

TEST_CASE(kernels, projection_matches_volk_and_writes_only_its_region)
{
    generator random(3);
    for (const auto& shape :
         {std::pair<size_t, size_t>{1, 1}, {4, 2}, {5, 3}, {8, 7}, {33, 9}})
        for (const region& where : awkward_regions) {
            const size_t inputs = shape.first, outputs = shape.second;
            const exact_planes y(inputs, where, random),
                weights(1, {0, inputs * outputs}, random);
            generator same(4);
            const exact_planes expected(outputs, where, same);
            kernels::volk_form::project(y.in(), weights.pointers[0], where,
                                        expected.pointers);
            on_every_target([&](const std::string& target) {
                same = generator(4);
                const exact_planes out(outputs, where, same);
                kernels::project(y.in(), weights.storage[0], where, out.pointers);
                float worst = 0;
                for (size_t l = 0; l < outputs; ++l)
                    for (size_t i = 0; i < out.storage[l].size(); ++i)
                        worst = std::max(
                            worst, std::abs(out.storage[l][i] - expected.storage[l][i]));
                CPPUNIT_ASSERT_MESSAGE(target, worst < 1e-5f);
            });
        }
}

TEST_CASE(kernels, vector_loops_match_plain_arithmetic_on_every_target)
{
    generator random(5);
    for (const size_t length : {1, 7, 16, 37})
        on_every_target([&](const std::string& target) {
            const exact_planes x(2, {1, length}, random);
            const cfloat *a = x.pointers[0] + 1, *b = x.pointers[1] + 1, factor(2, -1);
            std::vector<float> power(length, 1);
            std::vector<cfloat> scaled(length, 1), conjugated(length, 1),
                product(length, 1);
            kernels::add_power(a, power);
            kernels::add_scaled(a, factor, scaled);
            kernels::add_products(a, b, conjugated);
            kernels::multiply(a, b, product);
            std::vector<cfloat> weighed(a, a + length);
            kernels::weigh(weighed.data(), power.data(), weighed);
            for (size_t i = 0; i < length; ++i) {
                assert_close(target, 1 + std::norm(a[i]), power[i], 1e-6);
                assert_close(target, 1.0f + factor * a[i], scaled[i], 1e-6);
                assert_close(target, 1.0f + std::conj(a[i]) * b[i], conjugated[i], 1e-6);
                assert_close(target, a[i] * b[i], product[i], 1e-6);
                assert_close(target, a[i] * power[i], weighed[i], 1e-6);
            }
        });
}

TEST_CASE(kernels, noise_is_white_circular_gaussian_however_it_is_cut)
{
    on_every_target([](const std::string& target) {
        const size_t count = 200001;
        const uint64_t first = (uint64_t{1} << 32) - 1000; // across the counter's wrap
        std::vector<cfloat> whole(count), pieces(count), other(count);
        kernels::add_noise(7, first, 2, whole);
        kernels::add_noise(8, first, 2, other);
        for (size_t at = 0; at < count; at += 1237)
            kernels::add_noise(
                7, first + at, 2,
                std::span(pieces).subspan(at, std::min<size_t>(1237, count - at)));
        CPPUNIT_ASSERT_MESSAGE(target, whole == pieces);

        cdouble mean = 0, pseudo = 0, lagged = 0, crossed = 0, power = 0, tail = 0;
        for (size_t i = 1; i < count; ++i) {
            mean += whole[i];
            pseudo += whole[i] * whole[i];
            lagged += whole[i] * std::conj(whole[i - 1]);
            crossed += whole[i] * std::conj(other[i]);
            power += std::norm(whole[i]);
            tail += std::norm(whole[i]) > 2 * 4 ? 1 : 0;
        }
        for (const cdouble zero : {mean, pseudo, lagged, crossed})
            assert_close(target, 0, zero / 2e5, 0.02);
        assert_close(target, 2, power / 2e5, 0.02);
        assert_close(target, std::exp(-4), tail / 2e5, 0.0012);
    });
}

} // namespace gr::noncoherent
