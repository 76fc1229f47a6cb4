// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "diagnosis/frame_monitor.h"
#include "schemes/frame_receiver.h"

#include <gnuradio/block.h>

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The output side of a block that decodes, be it a whole receiver or a decoder behind
/// ofdm_sync. It owns the frame_receiver, publishes what link_receiver.h lists, and does
/// less when a live radio outruns it.
class decoding_stage
{
public:
    /// How long a block waits for a worker before it looks for new input.
    static constexpr std::chrono::microseconds patience{500};

    decoding_stage(gr::block& owner,
                   logger_ptr log,
                   const link_format& format,
                   const receiver_settings& settings,
                   bool live);

    frame_receiver& receiver() { return d_receiver; }
    const frame_receiver& receiver() const { return d_receiver; }
    bool has_room() const { return d_receiver.in_hand() < d_receiver.capacity(); }

    /// How many frames the owner's input buffers should hold, if each takes so many
    /// bytes.
    long frames_to_buffer(long frame_bytes) const;

    /// What to do with the next frame. Nothing means that it has been shed.
    /// @param waiting  items on the owner's input after that frame
    /// @param frame    items in a frame
    std::optional<frame_orders> admit(int64_t waiting, int64_t frame);

    void publish(const received_frame& frame);

private:
    pmt::pmt_t add_port(const std::string& name);
    bool connected(const pmt::pmt_t& port) const;

    gr::block& d_owner;
    const pmt::pmt_t d_packets = add_port("packets"), d_telemetry = add_port("telemetry"),
                     d_monitor = add_port("monitor");
    std::vector<pmt::pmt_t> d_user_packets;
    pmt::pmt_t d_channel; ///< only the tdd scheme has this port
    bool d_live;
    frame_receiver d_receiver;
    frame_monitor d_pictures;
    limited_log d_log;
};

} // namespace gr::noncoherent
