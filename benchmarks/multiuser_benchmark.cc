// SPDX-License-Identifier: GPL-3.0-or-later
// The multiuser decoder on frames of two users, 3 dB apart, over channels that hold
// still. Items are decoded payload bits. The weaker user has 12 dB after combining on any
// array.
#include "harness.h"
#include "schemes/multiuser/frame.h"
#include "schemes/multiuser/rayleigh_uplink.h"
#include "schemes/multiuser/turbo.h"

#include <vector>

namespace gr::noncoherent {
namespace {

void multiuser_decode(benchmark::State& state)
{
    const size_t antennas = state.range(0);
    const multiuser_format format;
    const multiuser_frame frame(format);
    generator random(1);
    std::vector<std::vector<cfloat>> sent(format.users());
    for (size_t user = 0; user < sent.size(); ++user)
        sent[user] =
            frame.encode(user, random_bytes(frame.code().content_bytes(), random));
    plane_buffer heard(antennas, sent[0].size());
    const rayleigh_uplink uplink{antennas, {2, 1}, antennas / from_db(12)};
    uplink.fade_by_burst(sent, random)(0, heard.length(), heard.out());

    multiuser_turbo turbo(frame.code(), 40);
    while (state.KeepRunning()) {
        const auto decoded = turbo.decode(antennas, frame.reader(heard.in()));
        if (!decoded[0].crc_ok || !decoded[1].crc_ok)
            state.SkipWithError("a user did not decode");
    }
    state.SetItemsProcessed(state.iterations() * 8 * format.users() *
                            format.payload_bytes());
}

BENCHMARK(multiuser_decode)->Arg(8)->Arg(32)->Arg(128)->Unit(benchmark::kMillisecond);

// Four times the antennas may cost four times as much, and no more.
const bool multiuser_compared =
    compare("multiuser_decode/32", "multiuser_decode/8", 0.25) &&
    compare("multiuser_decode/128", "multiuser_decode/32", 0.25);

} // namespace
} // namespace gr::noncoherent
