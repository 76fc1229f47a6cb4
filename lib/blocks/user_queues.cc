// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/user_queues.h"

namespace gr::noncoherent {

user_queues::user_queues(gr::block& owner,
                         const logger_ptr& logger,
                         size_t users,
                         size_t content_bytes,
                         bool start_together,
                         size_t other_senders)
    : user_queues(owner,
                  logger,
                  std::vector(users, content_bytes),
                  start_together,
                  users,
                  other_senders)
{
}

user_queues::user_queues(gr::block& owner,
                         const logger_ptr& logger,
                         const std::vector<size_t>& content_bytes,
                         bool start_together,
                         size_t senders,
                         size_t other_senders)
    : d_start_together(start_together), d_senders(senders), d_other_senders(other_senders)
{
    const size_t users = content_bytes.size();
    for (size_t user = 0; user < users; ++user)
        d_queues.emplace_back(owner, logger, content_bytes[user],
                              user_port("packets", user, users),
                              user_port("sent", user, users));
    owner.set_msg_handler(pmt::mp("system"), [this, &owner](const pmt::pmt_t& message) {
        if (++d_ended >= d_senders + d_other_senders)
            owner.system_handler(message);
    });
}

std::optional<shared_frame> user_queues::next()
{
    size_t ready = 0, awaited = 0, complete = 0;
    for (size_t user = 0; user < d_queues.size(); ++user) {
        const bool has_frame = d_queues[user].ready(), has_sender = user < d_senders;
        const bool promised =
            d_queues[user].promised().value_or(d_start_together && has_sender);
        ready += has_frame ? 1 : 0;
        awaited += promised && !has_frame ? 1 : 0;
        complete += has_sender && !promised ? 1 : 0;
    }
    // A sender that has ended with its promise open will never keep it.
    if (ready == 0 || (awaited > 0 && d_ended <= complete + d_other_senders))
        return std::nullopt;

    shared_frame frame;
    for (auto& queue : d_queues) {
        auto own = queue.next();
        frame.contents.emplace_back();
        if (!own)
            continue;
        frame.contents.back() = std::move(own->content);
        frame.more = frame.more || own->more;
        frame.tx_time = frame.tx_time ? frame.tx_time : own->tx_time;
    }
    return frame;
}

} // namespace gr::noncoherent
