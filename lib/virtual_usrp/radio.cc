// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/radio.h"

#include <cmath>
#include <limits>
#include <numbers>

namespace gr::noncoherent::virtual_usrp {

radio::radio(const settings& parsed)
    : args(parsed), clock(parsed), command_time(parsed.mboards), d_generator(parsed.seed)
{
}

void radio::retune(port where)
{
    if (!args.retune_phases)
        return;
    const uhd::time_spec_t& time = command_time[where.board];
    const double instant = time == uhd::time_spec_t(0.0)
                               ? clock.deadline()
                               : clock.instant_of(where.board, time);
    const double turns = std::ldexp(static_cast<double>(d_generator()), -64);
    const sample phase(std::polar(1.0, 2 * std::numbers::pi * turns));
    d_retunes.emplace(instant, std::pair(where.index, phase));
}

double radio::settle(double instant)
{
    auto next = d_retunes.begin();
    for (; next != d_retunes.end() && next->first <= instant;
         next = d_retunes.erase(next))
        phases[next->second.first] = next->second.second;
    return next == d_retunes.end() ? std::numeric_limits<double>::infinity()
                                   : next->first;
}

void radio::post(uhd::async_metadata_t::event_code_t code, const uhd::time_spec_t& time)
{
    constexpr std::size_t depth = 1000;
    if (d_events.size() == depth)
        d_events.pop_front();
    uhd::async_metadata_t event{};
    event.has_time_spec = true;
    event.time_spec = time;
    event.event_code = code;
    d_events.push_back(event);
    d_posted.notify_all();
}

bool radio::next_event(uhd::async_metadata_t& event, double timeout)
{
    std::unique_lock lock(mutex);
    if (!d_posted.wait_for(lock, std::chrono::duration<double>(timeout),
                           [this] { return !d_events.empty(); }))
        return false;
    event = d_events.front();
    d_events.pop_front();
    return true;
}

} // namespace gr::noncoherent::virtual_usrp
