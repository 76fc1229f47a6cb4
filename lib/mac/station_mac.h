// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/data_link.h"
#include "mac/rate_chooser.h"
#include "mac/slot_plan.h"
#include "mac/terminal_report.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

struct station_plan {
    slot_plan slots;
    std::vector<rung> uplink, downlink;
    std::optional<int> uplink_mode, downlink_mode; ///< fixed ones, in place of adapting
    queue_limits queue;
    uint32_t session; ///< must differ from that of the station's last run
};

/// Where an uplink frame arrived, against where a joined terminal's belongs.
struct arrival {
    int64_t slot = 0;
    double lateness = 0;  ///< samples
    double frequency = 0; ///< subcarriers
};

/// The station's link layer. It is told the time, in seconds, and what the receiver
/// heard, and it says what to send.
class station_mac
{
public:
    struct frame {
        int mode;
        downlink_message message;
    };

    /// Throws if the downlink's frames are too short for so many terminals.
    explicit station_mac(station_plan plan);

    data_link& link(int terminal) { return d_peers.at(terminal).link; }
    bool joined(int terminal) const { return d_peers.at(terminal).joined; }

    /// The downlink frame of a slot. Slots must rise from call to call.
    frame speak(int64_t slot, double now);

    /// Takes a message that was decoded, and returns the packets that it completes.
    std::vector<byte_string> hear(const uplink_message& message,
                                  const arrival& where,
                                  const frame_outcome& outcome,
                                  double now);

    /// Takes note of a terminal's frame that was heard, but did not decode.
    void miss(int terminal, int64_t slot, const frame_outcome& outcome);

    std::vector<terminal_report> report(double now);

private:
    struct peer {
        data_link link;
        rate_chooser uplink;
        std::optional<uint32_t> link_number = {};
        bool joined = false;
        int64_t last_heard = 0; ///< the downlink's slot at that time
        int downlink_mode = 0;
        double downlink_snr_db = 0;
        corrections wanted = {};
        double full_power_snr_db = 0; ///< that it would have, alone
    };

    bool present(const peer& terminal) const;
    void observe(peer& terminal, int64_t slot, const frame_outcome& outcome);
    void measure(peer& terminal,
                 const uplink_message& message,
                 const arrival& where,
                 double snr_db);
    void control_power();
    int downlink_mode() const;
    mode_notice uplink_notice();
    void add_data(downlink_message& message, size_t room, double now);

    station_plan d_plan;
    std::vector<peer> d_peers;
    int d_lowest_mode = 0; ///< of the downlink, that holds every terminal's entry
    int64_t d_slot = 0;    ///< of the latest downlink frame
    int d_uplink_mode = 0, d_next_uplink_mode = 0;
    int64_t d_change_slot = 0;
};

} // namespace gr::noncoherent
