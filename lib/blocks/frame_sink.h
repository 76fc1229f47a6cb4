// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/decoding_stage.h"

#include <gnuradio/sync_block.h>

#include <deque>
#include <string>

namespace gr::noncoherent {

/// A decoder block behind ofdm_sync. The workers read the frames in its input buffers.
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

    const frame_receiver& receiver() const { return d_stage.receiver(); }

    bool stop() final;
    int work(int items, gr_vector_const_void_star& inputs, gr_vector_void_star&) final;

private:
    pmt::pmt_t facts_of(size_t frame);
    int publish_finished(bool wait);

    const pmt::pmt_t d_frame_key = pmt::mp("frame");
    int d_window;      ///< items in a frame
    size_t d_elements; ///< of a frame on one input
    decoding_stage d_stage;

    /// For each frame at the head of the input that has been seen: whether it was shed.
    std::deque<bool> d_shed;
};

} // namespace gr::noncoherent
