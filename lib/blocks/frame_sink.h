// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "blocks/ports.h"
#include "diagnosis/frame_monitor.h"
#include "schemes/frame_receiver.h"

#include <gnuradio/sync_block.h>

#include <string>
#include <vector>

namespace gr::noncoherent {

/// The decoder block of every scheme. It hands ofdm_sync's frames to a frame_receiver,
/// publishes what link_receiver.h lists, and does less when a live radio outruns it.
class frame_sink : virtual public gr::sync_block
{
public:
    /// A derived class must also construct gr::sync_block, with this name and inputs().
    frame_sink(const std::string& name,
               const link_format& format,
               int antennas,
               const receiver_settings& settings,
               bool live);

    static io_signature::sptr inputs(const link_format& format, int antennas);

    const frame_receiver& receiver() const { return d_receiver; }
    bool live() const { return d_live; }

    /// How many frames its input buffers should hold.
    long frames_to_buffer() const;

    bool start() final;
    int work(int items, gr_vector_const_void_star& inputs, gr_vector_void_star&) final;

protected:
    virtual void publish(const received_frame& frame, const pmt::pmt_t& telemetry);

    /// Registers a message output, and returns its name.
    pmt::pmt_t add_port(const std::string& name);

    bool connected(const pmt::pmt_t& port)
    {
        return !pmt::is_null(message_subscribers(port));
    }

private:
    pmt::pmt_t facts_of(size_t frame);

    const pmt::pmt_t d_frame_key = pmt::mp("frame"), d_packets = add_port("packets"),
                     d_telemetry = add_port("telemetry"), d_monitor = add_port("monitor");
    std::vector<pmt::pmt_t> d_user_packets;
    int d_window;      ///< items in a frame
    size_t d_elements; ///< of a frame on one input
    bool d_live;
    frame_receiver d_receiver;
    frame_monitor d_pictures;
    limited_log d_log{d_logger};
};

} // namespace gr::noncoherent
