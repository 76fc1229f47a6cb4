// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_writer.h"
#include "blocks/restart.h"
#include "blocks/user_queues.h"
#include "schemes/frame_transmitter.h"
#include "schemes/scheme.h"

#include <gnuradio/noncoherent/link_transmitter.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// The transmitter block of every scheme. It queues the users' PDUs, hands them to a
/// frame_transmitter, and writes its frames out as link_transmitter.h describes.
class frame_source : virtual public link_transmitter
{
public:
    void set_rate(int order, double code_rate) final;
    void set_mode(int mode) final;
    void set_queue_limit(double seconds) final;
    void set_grid_period(std::uint64_t period) final;
    std::uint64_t frames_sent() const final { return d_frames; }
    std::uint64_t packets_dropped() const final { return d_limit.dropped; }

    bool check_topology(int, int) final;
    bool start() final;
    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) final;

protected:
    frame_source(std::shared_ptr<frame_transmitter> transmitter,
                 const queue_plan& users,
                 const burst_style& style);

    /// Whether a frame could be encoded now. Until then, packets wait.
    virtual bool can_encode() { return true; }

    limited_log d_log{d_logger};

private:
    void obey(const pmt::pmt_t& command);
    bool begin_frame();

    const pmt::pmt_t d_rate = pmt::mp("rate");
    std::shared_ptr<frame_transmitter> d_transmitter;
    std::mutex d_mutex; ///< guards what any thread may set: the rate and the grid
    queue_limit d_limit;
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
                      const std::shared_ptr<frame_transmitter>& transmitter,
                      const queue_plan& users,
                      const burst_style& style)
        : gr::sync_block(name, complex_ports(0), complex_ports(transmitter->channels())),
          frame_source(transmitter, users, style)
    {
    }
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
        name, std::make_shared<frame_transmitter>(format, users),
        queue_plan{users, users, start_together}, style);
}

} // namespace gr::noncoherent
