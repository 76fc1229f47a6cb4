// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/user_queues.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace gr::noncoherent {

user_queues::user_queues(gr::block& owner,
                         const logger_ptr& logger,
                         const queue_plan& plan,
                         int on_air_format,
                         queue_limit& limit)
    : d_plan(plan), d_senders(plan.senders.size() + plan.other_senders)
{
    const size_t count = plan.users.size();
    for (size_t i = 0; i < count; ++i)
        d_queues.emplace_back(owner, logger, on_air_format, limit,
                              user_port("packets", plan.users[i], count),
                              user_port("sent", plan.users[i], count));
    owner.set_msg_handler(pmt::mp("system"), [this, &owner](const pmt::pmt_t& message) {
        if (++d_ended >= d_senders)
            owner.system_handler(message);
    });
}

bool user_queues::restart()
{
    const bool all_ended = d_ended >= d_senders;
    d_ended = 0;
    if (all_ended)
        for (auto& queue : d_queues)
            queue.forget_promise();
    return all_ended;
}

bool user_queues::ready()
{
    size_t ready = 0, awaited = 0, complete = 0;
    for (size_t user = 0; user < d_queues.size(); ++user) {
        const bool has_frame = d_queues[user].ready();
        const bool has_sender =
            std::ranges::count(d_plan.senders, d_plan.users[user]) > 0;
        const bool promised =
            d_queues[user].promised().value_or(d_plan.start_together && has_sender);
        ready += has_frame ? 1 : 0;
        awaited += promised && !has_frame ? 1 : 0;
        complete += has_sender && !promised ? 1 : 0;
    }
    // A sender that has ended with its promise open will never keep it.
    return ready > 0 && (awaited == 0 || d_ended > complete + d_plan.other_senders);
}

pmt::pmt_t user_queues::wanted_mode() const
{
    for (const packet_queue& queue : d_queues)
        if (pmt::pmt_t mode = queue.wanted_mode())
            return mode;
    return nullptr;
}

shared_frame user_queues::next(const std::vector<size_t>& room)
{
    shared_frame frame;
    for (size_t user = 0; user < d_queues.size(); ++user) {
        auto own = d_queues[user].next(room[user]);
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
