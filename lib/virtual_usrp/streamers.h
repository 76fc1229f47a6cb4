// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/stream.hpp>
#include <uhd/types/device_addr.hpp>

#include <cstddef>
#include <memory>

namespace uhd::rfnoc {
struct action_info;
}

/// UHD's streamers, with the pure virtual functions that later releases added: actions in
/// 4.8, and stream information in 4.11. They are not marked `override`, so that the same
/// lines serve the releases before. The device has no RFNoC graph to take an action.
namespace gr::noncoherent::virtual_usrp {

class any_rx_streamer : public uhd::rx_streamer
{
public:
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&, std::size_t)
    {
    }
    uhd::device_addr_t get_stream_info(std::size_t) const { return {}; }
};

class any_tx_streamer : public uhd::tx_streamer
{
public:
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&, std::size_t)
    {
    }
    uhd::device_addr_t get_stream_info(std::size_t) const { return {}; }
};

} // namespace gr::noncoherent::virtual_usrp
