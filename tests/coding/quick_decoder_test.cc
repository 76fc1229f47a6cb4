// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/quick_decoder.h"
#include "coding/serial_decoder.h"
#include "harness/harness.h"
#include "harness/signals.h"
#include "support/bytes.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

/// A random codeword as BPSK in Gaussian noise.
struct noisy_word {
    static constexpr size_t bits = 24000;

    noisy_word(double rate, double snr_db) : code(design_code("default", rate), bits, 0)
    {
        generator random(1);
        data = random_bytes(code.data_bytes(), random);
        sent = code.encode(data);
        std::iota(slots.begin(), slots.end(), 0);
        const double mean = 4 * from_db(snr_db);
        for (const uint8_t bit : sent)
            odds.push_back(std::exp(std::clamp(
                (bit ? -mean : mean) + 2 * std::sqrt(mean) * random.gaussian().real(),
                -9.0, 9.0)));
    }

    template <typename Decoder>
    int errors_of(Decoder& decoder) const
    {
        decoder.decode(odds);
        byte_string decided(data.size());
        decoder.decisions(decided);
        int errors = 0;
        for (size_t i = 0; i < data.size(); ++i)
            errors += std::popcount<uint8_t>(decided[i] ^ data[i]);
        return errors;
    }

    int wrong_in(const std::vector<float>& beliefs) const
    {
        int wrong = 0;
        for (size_t i = 0; i < bits; ++i)
            wrong += (sent[i] ? beliefs[i] > 1.1f : beliefs[i] < 0.9f) ? 1 : 0;
        return wrong;
    }

    serial_code code;
    byte_string data;
    std::vector<uint8_t> sent;
    std::vector<int32_t> slots = std::vector<int32_t>(bits);
    std::vector<float> odds;
};

} // namespace

TEST_CASE(coding, the_quick_decoder_nearly_matches_the_exact_one_on_every_target)
{
    const noisy_word word(0.75, 1.2);
    CPPUNIT_ASSERT(quick_decoder::serves(word.code));
    serial_decoder exact(word.code, word.slots, noisy_word::bits);
    const int least = word.errors_of(exact);
    CPPUNIT_ASSERT(least > 50);

    std::optional<int> first;
    on_every_target([&](const std::string& target) {
        quick_decoder quick(word.code, word.slots, noisy_word::bits);
        const int errors = word.errors_of(quick);
        CPPUNIT_ASSERT_MESSAGE(target, errors < 1.4 * least);
        CPPUNIT_ASSERT_EQUAL_MESSAGE(target, first.value_or(errors), errors);
        first = errors;
    });
}

TEST_CASE(coding, the_quick_decoder_corrects_a_strong_word_and_says_so_to_the_demodulator)
{
    const noisy_word word(0.75, 4.5);
    CPPUNIT_ASSERT(word.wrong_in(word.odds) > 100);
    on_every_target([&](const std::string& target) {
        quick_decoder quick(word.code, word.slots, noisy_word::bits);
        CPPUNIT_ASSERT_EQUAL_MESSAGE(target, 0, word.errors_of(quick));
        std::vector<float> priors(noisy_word::bits);
        quick.feed_back(priors);
        CPPUNIT_ASSERT_MESSAGE(target, word.wrong_in(priors) < 5);
        CPPUNIT_ASSERT(std::ranges::count_if(priors, [](float odds) {
                           return odds > 10 || odds < 0.1f;
                       }) > 0.9 * noisy_word::bits);
    });
}

TEST_CASE(coding, decoding_again_is_feeding_back_and_decoding_the_same_odds)
{
    const noisy_word word(0.75, 1.2);
    serial_decoder brief(word.code, word.slots, noisy_word::bits), plain = brief;
    std::vector<float> priors(noisy_word::bits);
    const float at_first = brief.decode(word.odds);
    plain.decode(word.odds);
    plain.feed_back(priors);
    const float later = plain.decode(word.odds);
    CPPUNIT_ASSERT(later != at_first);
    CPPUNIT_ASSERT_EQUAL(later, brief.decode_again());
}

} // namespace gr::noncoherent
