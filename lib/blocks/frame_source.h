// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_writer.h"
#include "blocks/user_queues.h"
#include "ofdm/modulator.h"

#include <gnuradio/sync_block.h>

#include <atomic>

namespace gr::noncoherent {

/// The base of every scheme's transmitter. It queues the users' PDUs, modulates frames,
/// and writes them out as bursts. A scheme supplies encode().
class frame_source : virtual public gr::sync_block
{
public:
    bool start() final;
    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) final;

protected:
    frame_source(const waveform& format, const queue_plan& users);

    /// Whether a frame could be encoded now. Until then, packets wait.
    virtual bool can_encode() { return true; }

    /// Calls send() or silence() once for each output.
    virtual void encode(const frame_contents& contents) = 0;

    /// `cells` is [symbol][carrier].
    void send(size_t port, std::span<const cfloat> cells);
    void silence(size_t port);

    std::uint64_t frames_encoded() const { return d_frames; }

private:
    bool begin_frame();

    size_t d_frame_samples;
    ofdm_modulator d_modulator;
    user_queues d_queues;
    burst_writer d_bursts;
    std::vector<cfloat*> d_samples; ///< of the frame being encoded, for each output
    std::atomic<uint64_t> d_frames = 0;
};

} // namespace gr::noncoherent
