// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "schemes/multiuser/frame.h"
#include "schemes/multiuser/turbo.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::noncoherent {
namespace {

/// One frame of every user, in noise of unit power, for a test to add channels to.
struct crowded_frame {
    multiuser_format format;
    multiuser_frame frame{format};
    generator random{1};
    plane_buffer heard;
    std::vector<byte_string> contents;

    crowded_frame(const multiuser_settings& settings,
                  size_t antennas,
                  const waveform& shape = waveform())
        : format(shape, settings),
          heard(gaussian_planes(
              antennas, shape.frame_symbols() * shape.settings().carriers, random)),
          contents(settings.users)
    {
    }

    /// `gain(antenna, position)` is the user's channel.
    template <typename Gain>
    void send(size_t user, const Gain& gain)
    {
        contents[user] = random_bytes(frame.code().content_bytes(), random);
        const auto symbols = frame.encode(user, contents[user]);
        for (size_t n = 0; n < heard.planes(); ++n)
            for (size_t i = 0; i < symbols.size(); ++i)
                heard[n][i] += gain(n, i) * symbols[i];
    }

    /// From one direction, turning by `turns` with each symbol.
    void send_plane_wave(size_t user, float power, double sine, double turns = 0)
    {
        const size_t carriers = format.frame().settings().carriers;
        send(user, [&](size_t n, size_t i) {
            const size_t symbol = i / carriers;
            return std::sqrt(power) * phasor(sine * n / 2 + turns * symbol);
        });
    }

    /// Checks that exactly those who sent are heard, and with what they sent.
    channel_estimate receive()
    {
        multiuser_turbo turbo(frame.code(), 40);
        const auto users = turbo.decode(heard.planes(), frame.reader(heard.in()));
        for (size_t user = 0; user < contents.size(); ++user) {
            CPPUNIT_ASSERT_EQUAL(!contents[user].empty(), users[user].heard);
            CPPUNIT_ASSERT_EQUAL(!contents[user].empty(), users[user].crc_ok);
            CPPUNIT_ASSERT(contents[user].empty() ||
                           contents[user] == users[user].content);
        }
        return turbo.estimate();
    }
};

} // namespace

TEST_CASE(multiuser, multiuser_estimates_powers_noise_offsets_and_cross_term)
{
    for (const size_t antennas : {8, 20}) {
        crowded_frame air({}, antennas);
        const double sine = 1.0 / antennas;
        air.send_plane_wave(0, 4, 0, 0.02);
        air.send_plane_wave(1, 2, sine, -0.105); // onto the other user's phases
        const channel_estimate found = air.receive();

        const double overlap = 1 / (antennas * std::sin(two_pi / 4 * sine));
        CPPUNIT_ASSERT(found.steady);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(overlap, found.cross_term, 0.05);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(to_db(4), to_db(found.powers[0]), 0.3);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(to_db(2), to_db(found.powers[1]), 0.3);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, to_db(found.noise), 0.5);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.02, found.rotations[0], 0.003);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(-0.105, found.rotations[1], 0.003);
    }
}

TEST_CASE(multiuser, multiuser_carries_four_users_and_knows_who_is_silent)
{
    crowded_frame air({.users = 4, .direction = "frequency"}, 8);
    for (const size_t user : {0, 1, 3})
        air.send_plane_wave(user, 4, 0.4 * user - 0.6);
    CPPUNIT_ASSERT_EQUAL(0.0, air.receive().powers[2]);
}

TEST_CASE(multiuser, multiuser_falls_back_to_the_pair_likelihood_in_fast_fading)
{
    waveform_settings shape;
    shape.code_rate = 0.5;
    crowded_frame air({.doping = 24}, 64, waveform(shape));
    for (const size_t user : {0, 1}) {
        // Each carrier fades by itself, and a tenth of its power is new with each symbol.
        plane_buffer h = gaussian_planes(64, air.heard.length(), air.random, 1.0 + user);
        for (cfloat* plane : h.out())
            for (size_t i = shape.carriers; i < h.length(); ++i)
                plane[i] = std::sqrt(0.9f) * plane[i - shape.carriers] +
                           std::sqrt(0.1f) * plane[i];
        air.send(user, [&](size_t n, size_t i) { return h[n][i]; });
    }
    const channel_estimate found = air.receive();
    CPPUNIT_ASSERT(!found.steady);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(2, found.powers[1] / found.powers[0], 0.15);
}

TEST_CASE(multiuser, multiuser_survives_bad_samples_silence_and_any_level)
{
    for (const float level : {1e-9f, 1e8f}) {
        crowded_frame air({}, 4);
        air.send_plane_wave(0, 30, -0.3);
        air.send_plane_wave(1, 30, 0.3);
        for (cfloat* plane : air.heard.out())
            std::for_each_n(plane, air.heard.length(), [&](cfloat& y) { y *= level; });
        air.heard[0][3000] = NAN;
        air.heard[1][7000] = {0, INFINITY};
        air.heard[2][9000] = 1e30f;
        air.receive();
    }
    for (const float value : {0.0f, NAN, 1.0f}) {
        crowded_frame air({}, 4);
        for (cfloat* plane : air.heard.out())
            std::fill_n(plane, air.heard.length(), value);
        const channel_estimate found = air.receive();
        CPPUNIT_ASSERT(std::isfinite(found.noise + found.sinr[0] + found.cross_term));
    }
    crowded_frame({}, 1).receive(); // noise alone
}

} // namespace gr::noncoherent
