// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/interleaver.h"
#include "coding/serial_decoder.h"
#include "harness/harness.h"
#include "harness/signals.h"

#include <rapidcheck.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Sends random data as BPSK at an Es/N0, and says whether it decodes.
bool survives_awgn(const serial_code& code, double esn0_db, generator& random)
{
    const auto data = random_bytes(code.data_bytes(), random);
    const auto bits = code.encode(data);
    const size_t padded =
        (bits.size() + kernels::lanes - 1) / kernels::lanes * kernels::lanes;
    std::vector<int32_t> slots(bits.size());
    std::iota(slots.rbegin(), slots.rend(), 0); // any layout will do
    std::vector<float> odds(padded, 1), priors(padded);
    const double snr = from_db(esn0_db);
    for (size_t i = 0; i < bits.size(); ++i) {
        const double received =
            (bits[i] ? -1 : 1) + random.gaussian().real() / std::sqrt(snr);
        odds[slots[i]] = std::exp(std::clamp(4 * snr * received, -13.0, 13.0));
    }

    serial_decoder decoder(code, slots, padded);
    std::vector<uint8_t> decided(data.size());
    for (int iteration = 0; iteration < 30 && decided != data; ++iteration) {
        decoder.decode(odds);
        decoder.decisions(decided);
        decoder.feed_back(priors);
    }
    return decided == data;
}

} // namespace

TEST_CASE(coding, generator_gives_the_published_splitmix64_values)
{
    generator random(1234567);
    CPPUNIT_ASSERT_EQUAL(uint64_t{6457827717110365317u}, random.next());
    CPPUNIT_ASSERT_EQUAL(uint64_t{3203168211198807973u}, random.next());
}

TEST_CASE(coding, an_interleaver_is_a_permutation)
{
    CPPUNIT_ASSERT(rc::check([](uint64_t seed) {
        const auto size = *rc::gen::inRange<size_t>(0, 3000);
        auto order = interleaver_order(size, generator(seed));
        RC_ASSERT(size < 30 || !std::is_sorted(order.begin(), order.end()));
        std::sort(order.begin(), order.end());
        std::vector<int32_t> all(size);
        std::iota(all.begin(), all.end(), 0);
        RC_ASSERT(order == all);
    }));
}

TEST_CASE(coding, k7_is_punctured_as_in_802_11)
{
    CPPUNIT_ASSERT((rate_match(design_code("k7", 0.75), 8) ==
                    std::vector<int32_t>{0, 1, 2, 5, 6, 7, 8, 11}));
    CPPUNIT_ASSERT((rate_match(design_code("k7", 2.0 / 3), 6) ==
                    std::vector<int32_t>{0, 1, 2, 4, 5, 6}));
    assert_refused("1/2, 2/3, 3/4 or 5/6", [] { design_code("k7", 0.875); });
}

TEST_CASE(coding, any_length_and_rate_decodes_without_noise)
{
    CPPUNIT_ASSERT(rc::check([](uint64_t seed) {
        const auto bits = *rc::gen::inRange<size_t>(100, 1500);
        const double rate = *rc::gen::inRange(210, 736) / 840.0;
        const serial_code code(design_code("default", rate), bits, seed % 16);
        RC_ASSERT(std::abs(8.0 * code.data_bytes() - rate * bits) < 20);
        generator random(seed);
        RC_ASSERT(survives_awgn(code, 20, random));
    }));
}

TEST_CASE(coding, each_rate_works_above_the_shannon_limit_and_not_below)
{
    // The Es/N0 in dB at which binary-input AWGN has each capacity.
    const std::pair<double, double> limits[] = {
        {0.25, -6.82}, {0.5, -2.82}, {0.75, 0.38}, {0.875, 2.26}};
    generator random(1);
    for (const auto& [rate, limit] : limits) {
        const serial_code code(design_code("default", rate), 12000, 0);
        CPPUNIT_ASSERT_MESSAGE(std::to_string(rate),
                               survives_awgn(code, limit + 3, random));
        CPPUNIT_ASSERT(!survives_awgn(code, limit - 0.5, random));
    }
    CPPUNIT_ASSERT(
        survives_awgn(serial_code(design_code("k7", 0.75), 12000, 0), 5, random));
}

} // namespace gr::noncoherent
