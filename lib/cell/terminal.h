// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cell/cell_end.h"
#include "cell/precorrector.h"
#include "mac/slot_tracker.h"
#include "mac/terminal_mac.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// A terminal of a cell.
class terminal final : public cell_end
{
public:
    terminal(const cell_settings& cell, const terminal_settings& own);

    void send(byte_view packet, std::optional<int> terminal) override;
    size_t transmit_antennas() const override { return 1; }

private:
    /// What it takes to send in the cell that the downlink describes.
    struct uplink {
        uplink(const waveform& base, int rows, const cell_description& described, int id);

        cell_description cell;
        join_frame join;
        cell_ladder modes, join_modes;
        cell_speaker speaker, join_speaker;
    };

    void take(const heard_frame& frame) override;
    std::optional<double> next_slot_start() const override;
    void decide() override;
    std::vector<data_link*> links() override { return {&d_mac.link()}; }
    description describe() override;

    void adopt_frames_like(const frame_header& header);
    bool adopt_cell(const cell_description& cell);
    void follow(const downlink_message& message, const heard_frame& frame);
    void send_frame(uplink& sender,
                    const slot_tracker& slots,
                    const terminal_mac::frame& frame);

    terminal_settings d_own;
    terminal_mac d_mac;
    int d_rows;
    downlink_scheme d_downlink_scheme = downlink_scheme::eigen;
    cell_ladder d_downlink;
    std::optional<double> d_last_heard; ///< when a message last decoded, in seconds

    std::optional<uplink> d_uplink;
    std::optional<slot_tracker> d_tracker;
    uint32_t d_session = 0; ///< whose slots those are
    int64_t d_slot = 0;     ///< the next to decide on
    precorrector d_precorrector;
};

} // namespace gr::noncoherent
