// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_receiver.h"
#include "schemes/frame_transmitter.h"

#include "support/require.h"

#include <gnuradio/noncoherent/link_arrays.h>

#include <algorithm>
#include <string>
#include <vector>

namespace gr::noncoherent {

sample_array transmit(const link_format& format, const user_packets& packets)
{
    frame_transmitter transmitter(format);
    const std::vector<size_t>& sizes = transmitter.content_bytes();
    require(packets.size() == sizes.size(),
            "packets must hold a list for each of the " + std::to_string(sizes.size()) +
                " users, not " + std::to_string(packets.size()));

    std::vector<frame_contents> frames;
    for (size_t user = 0; user < sizes.size(); ++user) {
        packet_packer packer(transmitter.frame().settings().on_air_format);
        auto packet = packets[user].begin();
        for (size_t f = 0; packer.busy() || packet != packets[user].end(); ++f) {
            packer.begin(sizes[user]);
            while (packet != packets[user].end() && packer.accepts(packet->size()))
                packer.add(*packet++);
            frames.resize(std::max(frames.size(), f + 1), frame_contents(sizes.size()));
            frames[f][user] = packer.finish();
        }
    }
    const burst_padding zeros(transmitter.frame());
    return frames.empty() ? sample_array(transmitter.channels())
                          : transmitter.burst(frames, zeros.lead, zeros.tail);
}

reception receive(const link_format& format,
                  const sample_view& samples,
                  const receiver_settings& settings)
{
    reception all{user_packets(num_users_of(format)), {}};
    frame_receiver(format, samples.rows.size(), settings)
        .receive({samples.rows, 0, static_cast<int64_t>(samples.length)},
                 [&](const received_frame& frame) {
                     all.frames.push_back(frame.telemetry());
                     for (const auto& [user, bytes] : frame.packets) {
                         all.packets.resize(
                             std::max<size_t>(all.packets.size(), user + 1));
                         all.packets[user].push_back(bytes);
                     }
                 });
    return all;
}

} // namespace gr::noncoherent
