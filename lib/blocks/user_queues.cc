// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/user_queues.h"

namespace gr::noncoherent {

user_queues::user_queues(gr::block& owner,
                         const logger_ptr& logger,
                         size_t users,
                         size_t content_bytes,
                         bool start_together,
                         size_t other_senders)
    : d_start_together(start_together), d_other_senders(other_senders)
{
    for (size_t user = 0; user < users; ++user)
        d_queues.emplace_back(owner, logger, content_bytes,
                              user_port("packets", user, users),
                              user_port("sent", user, users));
    owner.set_msg_handler(pmt::mp("system"), [this, &owner](const pmt::pmt_t& message) {
        if (++d_ended >= d_queues.size() + d_other_senders)
            owner.system_handler(message);
    });
}

std::optional<shared_frame> user_queues::next()
{
    size_t ready = 0, awaited = 0, complete = 0;
    for (auto& queue : d_queues) {
        const bool has_frame = queue.ready();
        const bool promised = queue.promised().value_or(d_start_together);
        ready += has_frame ? 1 : 0;
        awaited += promised && !has_frame ? 1 : 0;
        complete += promised ? 0 : 1;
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
