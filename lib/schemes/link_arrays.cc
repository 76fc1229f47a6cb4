// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_receiver.h"
#include "schemes/frame_transmitter.h"
#include "schemes/scheme.h"
#include "support/require.h"

#include <gnuradio/noncoherent/link_arrays.h>

#include <algorithm>

namespace gr::noncoherent {

sample_array transmit(const link_format& format, const user_packets& packets)
{
    const waveform& shape = waveform_of(format);
    frame_transmitter transmitter(shape, make_encoder(format));
    const std::vector<size_t>& sizes = transmitter.encoder().content_bytes();
    require(packets.size() == sizes.size(),
            "packets must hold a list for each of the " + std::to_string(sizes.size()) +
                " users, not " + std::to_string(packets.size()));

    std::vector<frame_contents> frames;
    for (size_t user = 0; user < sizes.size(); ++user) {
        size_t next = 0;
        for (const byte_string& packet : packets[user])
            for (byte_string& content : split_packet(packet, sizes[user])) {
                frames.resize(std::max(frames.size(), next + 1),
                              frame_contents(sizes.size()));
                frames[next++][user] = std::move(content);
            }
    }
    const size_t symbol = frames.empty() ? 0 : shape.symbol_samples();
    return transmitter.burst(frames, burst_lead_symbols * symbol,
                             burst_tail_symbols * symbol);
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
                     for (const auto& [user, bytes] : frame.packets)
                         all.packets[user].push_back(bytes);
                 });
    return all;
}

} // namespace gr::noncoherent
