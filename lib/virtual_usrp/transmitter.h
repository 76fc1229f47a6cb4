// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/capture.h"
#include "virtual_usrp/radio.h"
#include "virtual_usrp/streamers.h"

#include <uhd/stream.hpp>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

/// The transmit streamer: captures what a radio would put on the air, and checks each
/// burst for what would spoil it there. A fault is logged, counted in the sensor
/// `tx_faults`, and written in the burst's annotation. On a shared air, the samples go
/// there as well.
///
/// It follows the FPGA's own rule. A packet's time counts only when nothing is being
/// sent: at the start of a burst, and after an underflow or a late packet. A late packet
/// is dropped. One with no time starts each channel whenever it reaches that channel, so
/// they are out of step.
///
/// A B210 drops late packets at once, and one more after each underflow. An X310 or N310
/// takes as long to drop a packet as to send it, and counts the times of a burst's
/// packets on from the first. So a burst that is once late stays late to its end.
class transmitter : public any_tx_streamer
{
public:
    transmitter(std::shared_ptr<radio> shared,
                std::vector<port> ports,
                bool sc16,
                std::size_t packet);
    ~transmitter() override;

    std::size_t get_num_channels() const override { return d_ports.size(); }
    std::size_t get_max_num_samps() const override { return d_packet; }

    std::size_t send(const buffs_type& buffers,
                     std::size_t count,
                     const uhd::tx_metadata_t& metadata,
                     double timeout) override;

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override;

private:
    bool wait_for_room(std::unique_lock<std::mutex>& lock, double timeout);
    bool wait_for_air(std::unique_lock<std::mutex>& lock, double timeout);
    double on_grid(double instant) const;
    double done_at() const { return std::max(d_busy_until, d_dropped_until); }
    void begin_burst(const uhd::tx_metadata_t& metadata);
    void end_burst();
    void take_packet(capture::block samples, std::optional<uhd::time_spec_t> time);
    void underflow();
    bool start_sending(const std::optional<uhd::time_spec_t>& time,
                       double arrival,
                       std::size_t count);
    void drop_late(double instant, std::size_t count);
    void report_late(double instant);
    void idle_until(double instant);
    capture::block
    convert(const buffs_type& buffers, std::size_t first, std::size_t count);
    void fault(const std::string& what);
    void post(uhd::async_metadata_t::event_code_t code, double instant);

    std::shared_ptr<radio> d_radio;
    std::vector<port> d_ports;
    bool d_sc16;
    std::size_t d_packet;
    capture d_capture;

    std::optional<uhd::tx_metadata_t> d_announced; ///< a start that came with no samples
    bool d_uses_bursts = false; ///< a plain stream has no start or end, and no such fault
    bool d_in_burst = false;
    bool d_dropping = false;  ///< the burst overlaps the last, so none of it goes out
    bool d_on_air = false;    ///< some of the burst has gone out
    bool d_sending = false;   ///< the next packet will follow on without a break
    std::int64_t d_taken = 0; ///< samples from the host, on each channel
    double d_host_back = 0; ///< the instant at which an underflow_at lets the host go on
    capture::block
        d_behind; ///< for each channel that is out of step, what it has yet to send
    double d_busy_until = 0;    ///< the instant after the last sample accepted
    double d_dropped_until = 0; ///< likewise, of the last that took time to drop
    bool d_untimed = false;     ///< the burst began with no time
    std::optional<uhd::time_spec_t> d_counted; ///< the next packet's time, by counting
    std::set<std::string> d_faults;
    std::set<std::string> d_logged;
};

} // namespace gr::noncoherent::virtual_usrp
