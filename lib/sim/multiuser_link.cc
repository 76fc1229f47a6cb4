// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"
#include "ofdm/synchronizer.h"
#include "schemes/multiuser/frame.h"
#include "schemes/multiuser/turbo.h"
#include "sim/air.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/multiuser_simulation.h>

#include <algorithm>
#include <set>

namespace gr::noncoherent {

trial_results simulate_multiuser_link(const multiuser_format& format,
                                      const channel_settings& channel,
                                      int frames,
                                      const trial_range& trials)
{
    require_range("frames", frames, 1, 100);
    const size_t users = format.users();
    size_t inputs = 0, latest = 0;
    for (const emitter& sender : channel.emitters) {
        inputs += sender.kind == "input" ? 1 : 0;
        for (const cluster& paths : sender.clusters)
            latest = std::max<size_t>(latest, std::max(0, paths.delay));
    }
    require(inputs == users, "each user needs one emitter of kind 'input'");

    const waveform& shape = format.frame();
    const multiuser_frame frame(format);
    ofdm_modulator modulator(shape.settings());
    multiuser_turbo turbo(frame.code(), 40);
    plane_buffer symbols(in_range("num_antennas", channel.num_antennas, 1, max_antennas),
                         shape.frame_symbols() * shape.settings().carriers);

    return run_trials(trials, [&](generator& random) {
        const size_t silence =
            4 * shape.symbol_samples() + random.below(shape.symbol_samples());
        const size_t sent = silence + frames * shape.frame_samples();
        std::vector<std::vector<cfloat>> bursts(users, std::vector<cfloat>(sent));
        std::vector<std::set<byte_string>> unseen(users);
        for (size_t user = 0; user < users; ++user)
            for (int f = 0; f < frames; ++f) {
                const auto content = random_bytes(frame.code().content_bytes(), random);
                modulator.modulate(frame.encode(user, content),
                                   &bursts[user][silence + f * shape.frame_samples()]);
                unseen[user].insert(content);
            }

        channel_settings drawn = channel;
        drawn.seed = random.next();
        const size_t length = sent + sent / 500 + shape.symbol_samples() + latest;
        const plane_buffer heard =
            through_channel(shape.settings(), drawn, bursts, length);
        synchronizer sync(shape.settings(), symbols.planes());
        while (sync.next_frame({heard.in(), 0, static_cast<int64_t>(length)},
                               symbols.out())) {
            const decoded_cell cell =
                turbo.decode(symbols.planes(), frame.reader(symbols.in()));
            for (size_t user = 0; user < users; ++user)
                if (cell.users[user].crc_ok)
                    unseen[user].erase(cell.users[user].content);
        }

        trial_results::value_type result;
        for (size_t user = 0; user < users; ++user) {
            const double fer = static_cast<double>(unseen[user].size()) / frames;
            result["fer" + std::to_string(user)] = fer;
            result["fer"] += fer / users;
        }
        return result;
    });
}

} // namespace gr::noncoherent
