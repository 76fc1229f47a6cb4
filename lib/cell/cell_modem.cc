// SPDX-License-Identifier: GPL-3.0-or-later
#include "cell/cell_modem.h"
#include "diagnosis/antenna_monitor.h"
#include "diagnosis/frame_monitor.h"
#include "frontend/sample_store.h"
#include "packets/packets.h"
#include "schemes/frame_receiver.h"
#include "schemes/frame_transmitter.h"
#include "schemes/scheme.h"
#include "sync/frame_facts.h"
#include "sync/synchronizer.h"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// One thread, so that a frame is answered in the next slot. The widest search, since no
/// radio of a cell has been calibrated.
receiver_settings settings_for(const waveform& format)
{
    receiver_settings settings;
    settings.threads = 1;
    settings.max_carrier_offset = format.settings().carriers / 4;
    return settings;
}

std::vector<heard_frame::sender> senders_of(const received_frame& frame)
{
    std::vector<heard_frame::sender> senders;
    for (const user_result& own : frame.result.users) {
        const auto packet =
            std::ranges::find(frame.packets, own.user, &user_packet::user);
        if (packet != frame.packets.end())
            senders.push_back({own.user, to_db(own.snr), packet->bytes});
        else if (own.heard)
            senders.push_back({own.user, to_db(own.snr), std::nullopt});
    }
    return senders;
}

} // namespace

struct cell_listener::chain {
    chain(const link_format& format, size_t antennas, int64_t position)
        : frame(waveform_of(format)),
          origin(position),
          store(antennas),
          sync(frame.settings(), antennas, sync_options_of(settings_for(frame))),
          receiver(format, antennas, settings_for(frame)),
          facts(frame),
          pictures(frame),
          looks(frame)
    {
    }

    waveform frame;
    int64_t origin; ///< the caller's position of the store's 0
    sample_store store;
    synchronizer sync;
    frame_receiver receiver;
    frame_facts facts;
    frame_monitor pictures;
    antenna_monitor looks;
};

cell_listener::cell_listener(const link_format& format, size_t antennas, int64_t position)
    : d_chain(std::make_unique<chain>(format, antennas, position))
{
}

cell_listener::~cell_listener() = default;

std::vector<heard_frame>
cell_listener::listen(input_planes samples, size_t count, const cell_displays& displays)
{
    chain& c = *d_chain;
    const std::vector<cfloat*> room = c.store.extend(count);
    for (size_t n = 0; n < room.size(); ++n)
        std::copy_n(samples[n], count, room[n]);
    stream_view view = c.store.view();
    view.more = true;
    const auto show = [&](const std::optional<pmt::pmt_t>& look) {
        if (look)
            displays.antennas(*look);
    };

    std::vector<heard_frame> heard;
    const auto admit = [&](const located_frame& found) {
        const frame_orders orders{.picture = displays.monitor != nullptr,
                                  .best_snr = true};
        return found.header ? std::optional(orders) : std::nullopt;
    };
    c.receiver.run(c.sync, view, admit, [&](received_frame& frame) {
        if (!frame.synced || !frame.header)
            return;
        const synced_frame& synced = *frame.synced;
        heard.push_back({c.origin + synced.found.start, synced.found.carrier_offset,
                         *frame.header, senders_of(frame)});
        const int64_t begin = synced.found.first_window, length = synced.samples.length;
        if (displays.antennas)
            show(c.looks.look_at_frame({synced.samples.rows, begin, begin + length}));
        if (displays.monitor) {
            frame.facts = c.facts.describe(synced);
            displays.monitor(c.pictures.describe(frame, frame.telemetry()));
        }
    });
    if (displays.antennas)
        show(c.looks.look_if_idle(view));
    c.store.drop_before(std::min(c.sync.oldest_needed(), view.end));
    return heard;
}

cell_speaker::cell_speaker(const link_format& format, int user)
    : d_transmitter(std::make_unique<frame_transmitter>(format, std::vector{user}))
{
}

cell_speaker::~cell_speaker() = default;

sample_array
cell_speaker::speak(const link_format& mode, byte_string message, size_t room)
{
    const frame_header rate = header_of(mode);
    d_transmitter->set_rate(rate.order, rate.code_rate());
    message.resize(room); // the transmitter would otherwise shorten the frame
    packet_packer packer(2);
    packer.begin(d_transmitter->content_bytes()[0]);
    packer.add(message);
    const frame_contents contents{packer.finish()};
    return d_transmitter->burst({&contents, 1}, 0, 0);
}

} // namespace gr::noncoherent
