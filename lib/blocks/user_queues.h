// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/packet_queue.h"
#include "schemes/frame_encoder.h"

#include <deque>
#include <vector>

namespace gr::noncoherent {

/// What the users have for one frame.
struct shared_frame {
    frame_contents contents;
    bool more = false;  ///< whether any user has more
    pmt::pmt_t tx_time; ///< the first that is asked for
};

/// Who feeds a transmitter.
struct queue_plan {
    std::vector<int> users; ///< those that have message ports, in the encoder's order
    /// Those of them that have a sender. The others hold up neither the start nor the
    /// end.
    std::vector<int> senders;
    bool start_together = false; ///< the first frame waits for a packet from each sender
    size_t other_senders = 0;    ///< that feed the owner's other ports
};

/// The packet_queues of a transmitter whose users share each frame. The owner ends once
/// all its senders have ended, where GNU Radio would end it with the first.
class user_queues
{
public:
    user_queues(gr::block& owner,
                const logger_ptr& logger,
                const queue_plan& plan,
                int on_air_format,
                queue_limit& limit);
    user_queues(const user_queues&) = delete;

    /// False if all users are idle, or if a packet that was announced has yet to come.
    /// Which users share a frame thus depends on the packets, and not on when they
    /// arrive.
    bool ready();

    /// The first mode that a user's next packet asks for, or null.
    pmt::pmt_t wanted_mode() const;

    /// Once ready(): what fits into each user's `room` bytes.
    shared_frame next(const std::vector<size_t>& room);

    /// For the owner's start(): the senders run again. Returns whether all had ended, in
    /// which case what they announced is forgotten too.
    bool restart();

private:
    std::deque<packet_queue> d_queues;
    queue_plan d_plan;
    size_t d_senders;   ///< of every kind
    size_t d_ended = 0; ///< senders
};

} // namespace gr::noncoherent
