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

/// A terminal's link layer. It is told the time, in seconds, and what the receiver heard,
/// and it says what to send.
class terminal_mac
{
public:
    struct frame {
        int mode;
        uplink_message message; ///< it says whether to join, and what to correct
    };

    /// @param first_link  must be far from those of the terminal's last run
    terminal_mac(int id, const queue_limits& queue, uint32_t first_link);

    data_link& link() { return d_link; }

    /// Call it before hear(), and again whenever the downlink describes another cell.
    void configure(const slot_plan& slots,
                   std::vector<rung> uplink,
                   std::vector<rung> downlink);

    /// Takes each downlink frame whose header was read, decoded or not.
    void observe(const frame_outcome& outcome);

    /// Takes a message that was decoded, and returns the packets that it completes.
    std::vector<byte_string> hear(const downlink_message& message, double now);

    /// What to send in a slot, if anything. It never sends twice in one.
    std::optional<frame> speak(int64_t slot, double now);

    /// Those of its next frame.
    corrections corrected() const { return d_entry ? d_entry->wanted : corrections(); }

    terminal_report report(double now);

private:
    void renew_link();
    bool has_reason_to_send(int64_t slot, double now);

    int d_id;
    data_link d_link;
    uint32_t d_link_number;
    double d_longest_outage; ///< after which the link starts afresh, in seconds
    std::optional<slot_plan> d_slots;
    std::vector<rung> d_uplink;
    rate_chooser d_downlink;
    int d_downlink_mode = 0;

    // Of the latest downlink message.
    std::optional<uint32_t> d_session;
    int64_t d_heard_slot = 0;
    mode_notice d_notice;
    std::optional<terminal_entry> d_entry;

    std::optional<double> d_last_joined; ///< when the station last named this link
    bool d_lost = true;                  ///< whether the downlink has been gone for long
    bool d_owes_acknowledgement = false;
    int d_asked_mode = 0;
    int64_t d_last_sent = 0; ///< a slot
};

} // namespace gr::noncoherent
