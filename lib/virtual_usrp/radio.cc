// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/radio.h"

#include <uhd/utils/log.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>

namespace gr::noncoherent::virtual_usrp {

std::vector<int> indices_of(const std::vector<port>& ports)
{
    std::vector<int> indices(ports.size());
    std::transform(ports.begin(), ports.end(), indices.begin(),
                   [](port where) { return where.index; });
    return indices;
}

radio::radio(const settings& parsed)
    : args(parsed),
      air(parsed.air.empty() ? nullptr : std::make_unique<air_port>(parsed)),
      clock(parsed, air.get()),
      command_time(parsed.mboards),
      master_clock_rate(parsed.master_clock_rate > 0 ? parsed.master_clock_rate
                                                     : nominal_tick_rate),
      d_generator(parsed.seed),
      d_external(parsed.mboards)
{
    if (args.imitates == model::b210 && args.master_clock_rate == 0) {
        master_clock_rate = 16e6;
        clock.set_time_now(0, uhd::time_spec_t(2.0)); // it counts while UHD sets it up
    }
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
    const sample phase(std::polar(1.0, 2 * M_PI * turns));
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

void radio::choose_master_clock(double rate)
{
    if (args.imitates != model::b210 || args.master_clock_rate > 0)
        return;
    const double chosen = b210_master_clock(rate, streamed_channels);
    const double ticks =
        clock.time_at(0, clock.now()).get_real_secs() * master_clock_rate;
    if (std::exchange(master_clock_rate, chosen) != chosen)
        clock.set_time_now(0, uhd::time_spec_t(ticks / chosen));
}

void radio::set_reference(int board, bool external)
{
    if (args.imitates == model::x310 || args.imitates == model::twinrx)
        clock_resets += external || d_external[board];
    d_external[board] = external;
    if (!air)
        return;
    const uhd::time_spec_t time = clock.time_at(0, clock.now());
    air->set_ppm(external && !args.no_reference ? 0 : args.ppm);
    clock.set_time_now(0, time);
}

void radio::capture_failed(const std::string& reason)
{
    capture_error = reason;
    if (!capture_is_watched)
        UHD_LOGGER_ERROR(product) << reason;
}

void radio::post(uhd::async_metadata_t::event_code_t code,
                 std::size_t channel,
                 int board,
                 double instant)
{
    constexpr std::ptrdiff_t depth = 1000;
    const auto arrived = d_events.upper_bound(args.realtime ? clock.now() : 0);
    if (std::distance(d_events.begin(), arrived) >= depth)
        d_events.erase(d_events.begin());
    uhd::async_metadata_t event{};
    event.channel = channel;
    event.has_time_spec = true;
    event.time_spec = clock.time_at(board, instant);
    event.event_code = code;
    d_events.emplace(args.realtime ? instant : 0, event);
    d_posted.notify_all();
}

bool radio::next_event(uhd::async_metadata_t& event, double timeout)
{
    constexpr double longest_doze = 0.01; // an air may run faster than the wall clock
    using seconds = std::chrono::duration<double>;
    const auto called = std::chrono::steady_clock::now();
    std::unique_lock lock(mutex);
    while (true) {
        double wait =
            timeout - seconds(std::chrono::steady_clock::now() - called).count();
        if (!d_events.empty()) {
            const double early =
                args.realtime ? d_events.begin()->first - clock.now() : 0;
            if (early <= 0)
                break;
            wait =
                std::min(wait, air ? std::clamp(early, air_step, longest_doze) : early);
        }
        if (wait <= 0)
            return false;
        d_posted.wait_for(lock, seconds(wait));
    }
    event = d_events.extract(d_events.begin()).mapped();
    return true;
}

} // namespace gr::noncoherent::virtual_usrp
