// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/packet_queue.h"

namespace gr::noncoherent {

/// Each user's content for one frame; nothing for an idle user.
using frame_contents = std::vector<std::optional<byte_string>>;

/// What the users have for one frame.
struct shared_frame {
    frame_contents contents;
    bool more = false;  ///< whether any user has more
    pmt::pmt_t tx_time; ///< the first that is asked for
};

/// Who feeds a transmitter.
struct queue_plan {
    std::vector<int> payload_bytes; ///< for each user, the longest PDU of one frame
    bool start_together = false; ///< the first frame waits for a packet from each sender

    /// Only so many users, from the first, count as having a sender. The others hold up
    /// neither the start nor the end.
    size_t senders = payload_bytes.size();
    size_t other_senders = 0; ///< that feed the owner's other ports
};

/// The packet_queues of a transmitter whose users share each frame. The owner ends once
/// all its senders have ended, where GNU Radio would end it with the first.
class user_queues
{
public:
    user_queues(gr::block& owner, const logger_ptr& logger, const queue_plan& plan);
    user_queues(const user_queues&) = delete;

    /// Nothing if all users are idle, or if a packet that was announced has yet to come.
    /// What shares a frame thus depends on the packets, and not on when they arrive.
    std::optional<shared_frame> next();

    /// For the owner's start(): the senders run again. Returns whether all had ended, in
    /// which case what they announced is forgotten too.
    bool restart();

private:
    std::deque<packet_queue> d_queues;
    bool d_start_together;
    size_t d_senders, d_other_senders;
    size_t d_ended = 0; ///< senders
};

} // namespace gr::noncoherent
