// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/capture.h"
#include "virtual_usrp/radio.h"

#include <uhd/stream.hpp>

#include <set>

namespace gr::noncoherent::virtual_usrp {

/// The transmit streamer: captures what a radio would put on the air, and checks each
/// burst for what would spoil it there. A fault is logged, counted in the sensor
/// `tx_faults`, and written in the burst's annotation.
class transmitter : public uhd::tx_streamer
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
    void begin_burst(const uhd::tx_metadata_t& metadata);
    void end_burst();
    void idle_until(double instant);
    void emit(const buffs_type& buffers, std::size_t count);
    void fault(const std::string& what);
    void post(uhd::async_metadata_t::event_code_t code);

    std::shared_ptr<radio> d_radio;
    std::vector<port> d_ports;
    bool d_sc16;
    std::size_t d_packet;
    capture d_capture;

    std::optional<uhd::tx_metadata_t> d_announced; ///< a start that came with no samples
    bool d_in_burst = false;
    bool d_dropping = false; ///< the burst was late, so none of it goes out
    double d_busy_until = 0; ///< the instant after the last sample accepted
    std::set<std::string> d_faults;
    std::set<std::string> d_logged;
};

} // namespace gr::noncoherent::virtual_usrp
