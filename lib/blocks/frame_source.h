// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_writer.h"
#include "blocks/restart.h"
#include "blocks/user_queues.h"
#include "schemes/frame_transmitter.h"
#include "schemes/scheme.h"

#include <gnuradio/noncoherent/link_transmitter.h>

#include <atomic>
#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The transmitter block of every scheme. It queues the users' PDUs, hands them to a
/// frame_transmitter, and writes its frames out as link_transmitter.h describes.
class frame_source : virtual public gr::sync_block
{
public:
    bool check_topology(int, int) final;
    bool start() final;
    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) final;

protected:
    frame_source(const waveform& format,
                 const std::shared_ptr<frame_encoder>& encoder,
                 const queue_plan& users,
                 const burst_style& style);

    /// Whether a frame could be encoded now. Until then, packets wait.
    virtual bool can_encode() { return true; }

    std::uint64_t frames_encoded() const { return d_frames; }

private:
    bool begin_frame();

    frame_transmitter d_transmitter;
    user_queues d_queues;
    burst_writer d_bursts;
    unread_items d_unread;
    std::atomic<uint64_t> d_frames = 0;
};

/// Implements a scheme's transmitter, such as eigen_tx.
template <typename Interface>
class transmitter_block : public Interface, public frame_source
{
public:
    transmitter_block(const std::string& name,
                      const waveform& format,
                      const std::shared_ptr<frame_encoder>& encoder,
                      const queue_plan& users,
                      const burst_style& style)
        : gr::sync_block(name, complex_ports(0), complex_ports(encoder->channels())),
          frame_source(format, encoder, users, style)
    {
    }

    std::uint64_t frames_sent() const final { return frames_encoded(); }
};

/// A transmitter with an output and a pair of message ports for each user that it serves.
template <typename Interface>
std::shared_ptr<Interface> make_uplink(const std::string& name,
                                       const link_format& format,
                                       const std::vector<int>& only_users,
                                       bool start_together,
                                       const burst_style& style)
{
    const std::vector<int> users = chosen_users(format, only_users);
    return gnuradio::make_block_sptr<transmitter_block<Interface>>(
        name, waveform_of(format), make_encoder(format, users),
        queue_plan{users, users, start_together}, style);
}

} // namespace gr::noncoherent
