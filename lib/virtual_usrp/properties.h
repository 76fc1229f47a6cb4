// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/radio.h"

#include <uhd/property_tree.hpp>

#include <string>
#include <vector>

/// The property tree through which uhd::usrp::multi_usrp drives a device.
namespace gr::noncoherent::virtual_usrp {

/// One direction of the radio, the same on every board.
struct side {
    bool receives;
    int ports_per_board;
    double fixed_rate;   ///< the only rate on offer, or 0
    std::string problem; ///< why this direction cannot work, or empty

    direction way() const { return receives ? direction::receive : direction::transmit; }
};

/// Time, clock and sensors of `/mboards/<board>`. `state` must outlive the properties.
void add_motherboard(uhd::property_tree& tree, radio& state, int board);

/// The DSPs, front ends and subdevice specification of one direction of a board.
void add_side(uhd::property_tree& tree, radio& state, int board, const side& which);

/// The ports that the present subdevice specifications give to stream channels.
/// Throws uhd::index_error for a channel that does not exist.
std::vector<port> find_ports(uhd::property_tree& tree,
                             const side& which,
                             std::vector<std::size_t> channels);

} // namespace gr::noncoherent::virtual_usrp
