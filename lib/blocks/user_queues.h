// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/packet_queue.h"

namespace gr::noncoherent {

/// The name of a user's message port, as GRC numbers them: "packets0" and "packets1", or
/// plain "packets" if there is one user.
inline std::string user_port(const std::string& name, size_t user, size_t users)
{
    return users == 1 ? name : name + std::to_string(user);
}

/// What the users have for one frame.
struct shared_frame {
    std::vector<std::optional<byte_string>> contents; ///< nothing for an idle user
    bool more = false;                                ///< whether any user has more
    pmt::pmt_t tx_time;                               ///< the first that is asked for
};

/// The packet_queues of a transmitter whose users share each frame. The owner ends once
/// as many senders have ended as it has users, where GNU Radio would end it with the
/// first.
class user_queues
{
public:
    /// With `start_together`, the first frame waits for a packet from every user. The
    /// owner also waits for the end of `other_senders` that feed its other ports.
    user_queues(gr::block& owner,
                const logger_ptr& logger,
                size_t users,
                size_t content_bytes,
                bool start_together,
                size_t other_senders = 0);

    /// The same with a size for each user. Only the first `senders` users count as having
    /// a sender, so the others hold up neither the start nor the end.
    user_queues(gr::block& owner,
                const logger_ptr& logger,
                const std::vector<size_t>& content_bytes,
                bool start_together,
                size_t senders,
                size_t other_senders = 0);
    user_queues(const user_queues&) = delete;

    /// Nothing if all users are idle, or if a packet that was announced has yet to come.
    /// What shares a frame thus depends on the packets, and not on when they arrive.
    std::optional<shared_frame> next();

private:
    std::deque<packet_queue> d_queues;
    bool d_start_together;
    size_t d_senders, d_other_senders;
    size_t d_ended = 0; ///< senders
};

} // namespace gr::noncoherent
