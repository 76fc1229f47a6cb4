// SPDX-License-Identifier: GPL-3.0-or-later
// All that runs on several threads without GNU Radio's scheduler, for `./run tsan`.
#include "harness/harness.h"
#include "schemes/scheme.h"
#include "support/generator.h"
#include "support/turnstile.h"
#include "support/worker_pool.h"

#include <gnuradio/noncoherent/link_arrays.h>

#include <numeric>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Frames of several users in a room, under noise 30 dB stronger.
sample_array jammed_frames(const link_format& format, const user_packets& packets)
{
    channel_settings channel{4, 14, {}};
    const int senders = traits_of(format).antennas_per_transmitter;
    for (size_t user = 0; user < (senders > 1 ? 1 : packets.size()); ++user) {
        channel.emitters.push_back({"input", 0, room("indoor", 40.0 * user - 50)});
        channel.emitters.back().antennas = senders;
    }
    channel.emitters.push_back({"noise", 30, room("indoor", 45)});
    return propagate(format, transmit(format, packets), channel);
}

} // namespace

TEST_CASE(threads, any_number_of_threads_gives_the_same_packets_and_telemetry)
{
    const waveform frame;
    for (const link_format& format : std::vector<link_format>{
             frame, multiuser_format(frame, {}), tdd_format(frame, 2),
             grassmann_format(frame, superposition::load({1}))}) {
        generator random(1);
        user_packets sent(num_users_of(format));
        for (auto& own : sent)
            while (own.size() < 9)
                own.push_back(random_bytes(100, random));
        const sample_array heard = jammed_frames(format, sent);

        receiver_settings settings;
        settings.threads = 1;
        const reception alone = receive(format, heard, settings);
        settings.threads = 3;
        const reception shared = receive(format, heard, settings);
        const std::string scheme = "scheme " + std::to_string(format.index());
        CPPUNIT_ASSERT_MESSAGE(scheme, alone.packets == sent && shared.packets == sent);
        CPPUNIT_ASSERT_EQUAL(alone.frames.size(), shared.frames.size());
        for (size_t f = 0; f < alone.frames.size(); ++f)
            CPPUNIT_ASSERT_EQUAL(pmt::serialize_str(alone.frames[f]),
                                 pmt::serialize_str(shared.frames[f]));
    }
}

TEST_CASE(threads, tasks_of_a_pool_pass_a_turnstile_in_order)
{
    std::vector<int> passed, expected;
    turnstile turns;
    {
        worker_pool pool(4, 0);
        for (int number = 0; number < 300; ++number) {
            const bool has_step = number % 3 != 0;
            if (has_step)
                expected.push_back(number);
            pool.start([&, number, has_step](size_t) {
                if (has_step) {
                    turns.wait_for_turn(number);
                    passed.push_back(number);
                }
                turns.pass(number);
            });
        }
    }
    CPPUNIT_ASSERT(passed == expected);
}

} // namespace gr::noncoherent
