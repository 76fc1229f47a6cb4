// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/frame_trial.h"
#include "harness/harness.h"
#include "schemes/user_decoder.h"

#include <cmath>
#include <numeric>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

/// A user's decoder on a channel that says what it is told to.
struct told_decoder {
    static constexpr size_t bits = 4000;

    /// The channel leans to `wrong` wherever its codeword differs from that of `content`.
    user_result decode(bool repair)
    {
        std::vector<int32_t> slots(bits);
        std::iota(slots.begin(), slots.end(), 0);
        user_decoder user(0, code, slots, bits, 10);
        std::vector<float> odds(bits), priors(bits);
        for (size_t i = 0; i < bits; ++i)
            odds[i] = std::exp((wrong[i] ? -1 : 1) * (sent[i] == wrong[i] ? 8.0f : 0.3f));
        user.start(false, repair);
        for (user.iterate(odds); !user.finished(); user.iterate(odds))
            user.feed_back(priors);
        return user.result(0);
    }

    /// The code is linear, so this adds the codeword of those data bits.
    void mislead(const std::vector<size_t>& data_bits)
    {
        byte_string data(code.code().data_bytes());
        for (const size_t bit : data_bits)
            data[bit / 8] ^= 0x80 >> bit % 8;
        const std::vector<uint8_t> word = code.code().encode(data);
        for (size_t i = 0; i < bits; ++i)
            wrong[i] ^= word[i];
    }

    generator random{1};
    frame_code code{design_code("k7", 0.5), bits, 0};
    byte_string content = random_bytes(code.content_bytes(), random);
    std::vector<uint8_t> sent = code.encode(content), wrong = sent;
};

} // namespace

TEST_CASE(schemes, the_crc_undoes_a_few_wrong_turnings)
{
    told_decoder link;
    for (const size_t first : {0, 700, 1988}) { // the last is in the CRC itself
        link.mislead({first, first + 1});
        CPPUNIT_ASSERT(!link.decode(false).crc_ok);
        const user_result mended = link.decode(true);
        CPPUNIT_ASSERT(mended.crc_ok && mended.content == link.content);
    }
}

TEST_CASE(schemes, more_wrong_turnings_than_are_searched_still_fail)
{
    told_decoder link;
    for (size_t bit = 100; bit <= 1600; bit += 300)
        link.mislead({bit});
    CPPUNIT_ASSERT(!link.decode(true).crc_ok);
}

TEST_CASE(schemes, the_snr_is_true_whether_or_not_a_frame_decodes)
{
    constexpr int frames = 12;
    const waveform frame;
    multiuser_settings alone;
    alone.users = 1;
    const superposition layers({1.0}, {grassmann_codebook::load("4x2x16")});
    for (const link_format& format :
         std::vector<link_format>{frame, multiuser_format(frame, alone),
                                  tdd_format(frame), grassmann_format(frame, layers)})
        for (const size_t antennas : {1, 4}) {
            frame_trial trial(format, antennas);
            const double senders = traits_of(format).antennas_per_transmitter;
            generator random(1);
            for (const double snr_db : {-6, 0, 4, 12, 25}) {
                double mean = 0;
                for (int f = 0; f < frames; ++f)
                    mean += to_db(trial.run({snr_db - to_db(senders), 3}, random).snr) /
                            frames;
                CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
                    "scheme " + std::to_string(format.index()), snr_db, mean, 0.7);
            }
        }
}

} // namespace gr::noncoherent
