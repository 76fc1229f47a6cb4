// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cell/cell_end.h"
#include "mac/address_table.h"
#include "mac/station_mac.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// The station of a cell. Slot n starts at n times the length of a frame, both ways.
class station final : public cell_end
{
public:
    station(const cell_settings& cell, const station_settings& own);

    void send(byte_view packet, std::optional<int> terminal) override;
    size_t transmit_antennas() const override;

private:
    void take(const heard_frame& frame) override;
    std::optional<double> next_slot_start() const override;
    void decide() override;
    std::vector<data_link*> links() override;
    description describe() override;

    int d_rows;
    downlink_scheme d_downlink_scheme;
    cell_description d_cell;
    cell_ladder d_downlink, d_uplink;
    slot_plan d_slots;
    station_mac d_mac;
    cell_speaker d_speaker;
    address_table d_addresses;
    int64_t d_slot = 0; ///< the next to send in
};

} // namespace gr::noncoherent
