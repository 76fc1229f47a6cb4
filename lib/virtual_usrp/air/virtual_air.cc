// SPDX-License-Identifier: GPL-3.0-or-later
// The air's thread: who is there, when time may advance, and what changes with it.
#include "channel/units.h"
#include "support/require.h"
#include "support/samples.h"
#include "virtual_usrp/air/course.h"
#include "virtual_usrp/air/listener.h"
#include "virtual_usrp/air/sender.h"
#include "virtual_usrp/shared/air_file.h"

#include <gnuradio/noncoherent/virtual_air.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace gr::noncoherent::virtual_usrp {
namespace {

using wall_clock = std::chrono::steady_clock;
using seconds = std::chrono::duration<double>;

constexpr double endless = std::numeric_limits<double>::infinity();
constexpr double latest_time = 1e9;

/// How often to look for radios that have died.
constexpr seconds roll_call_period(0.05);

/// How long an air in lock step waits for more of an open burst. A host that sends only
/// after it has received would otherwise wait for ever with too short a lead.
constexpr seconds burst_patience(5);

/// An air that was held up runs at most this much faster than the wall clock to catch up.
/// All at once, it would make every radio's bursts late.
constexpr double catch_up_speed = 1.5;

/// How much of the time spent waiting for radios a paced air makes up for. A receiver
/// that works in bursts, but keeps up on the whole, then does not slow it down.
constexpr seconds lock_step_backlog(0.1);

/// Going to sleep and waking cost as much as a small step's work.
constexpr int steps_per_sleep = 2;

/// Far less than a sample, and more than the rounding of a time.
constexpr double time_tolerance = 1e-9;

struct member {
    member(air_file& file, int slot, uint64_t ticket, const air_settings& settings)
        : shared(file.header().radios[slot]),
          out(file, slot, ticket),
          in(file, slot, settings),
          name(out.traits().name.data())
    {
    }

    radio_slot& shared;
    sender out;
    listener in;
    std::string name;
    double loss_db = 0;
    double starved_at = -1; ///< the end of the open burst that the air last waited for
    wall_clock::time_point starved_since;
};

const air_settings& checked(const air_settings& settings)
{
    require_range("snr_db", settings.snr_db, -60, 200);
    require_range("reference_gain", settings.reference_gain, 0, 90);
    require_range("dropout_length", settings.dropout_length, air_step, 3600);
    require_range("radios", settings.radios, 0, most_radios);
    require(settings.lock_step || settings.paced.value_or(true),
            "An air that is not paced must be in lock step");
    require_channel(settings);
    return settings;
}

class air_impl : public virtual_air
{
public:
    air_impl(const std::string& path, const air_settings& settings)
        : d_settings(checked(settings)),
          d_paced(settings.paced.value_or(!settings.lock_step)),
          d_file(std::in_place, path),
          d_header(d_file->header()),
          d_first_step(d_header.done),
          d_held_at(settings.held ? 0 : endless),
          d_snr(settings.snr_db),
          d_speed(settings.speed_kmh)
    {
        require(d_file->take_seat(air_file::air_seat),
                "Another air is already running at " + path);
        d_header.lock_step = settings.lock_step;
        d_file->admit_others();
        d_thread = std::thread([this] { run(); });
    }

    ~air_impl() override { air_impl::close(); }

    void close() override
    {
        std::call_once(d_closed, [this] {
            d_closing = true;
            d_header.wake.ring();
            d_thread.join();
            d_stepped.ring();
            const std::lock_guard lock(d_mutex);
            d_members.clear();
            d_file.reset();
        });
    }

    void set_snr(double db, moment at, double over) override
    {
        const std::lock_guard lock(d_mutex);
        plan(d_snr, in_range("snr_db", db, -60, 200), at, over);
    }

    void set_interference(double db, moment at, double over) override
    {
        const std::lock_guard lock(d_mutex);
        plan(d_interference, in_range("the interference", db, -200, 80), at, over);
    }

    void set_loss(const std::string& radio, double db, moment at, double over) override
    {
        const std::lock_guard lock(d_mutex);
        plan(d_losses[radio], in_range("the loss", db, -100, 200), at, over);
    }

    void set_dropouts(double share, moment at, double over) override
    {
        const std::lock_guard lock(d_mutex);
        plan(d_dropouts, in_range("the share of dropouts", share, 0, 1), at, over);
    }

    void set_speed(double speed_kmh, moment at, double over) override
    {
        require(d_settings.doppler == 0 && d_settings.doppler_hz == 0,
                "An air that was given a Doppler shift has no speed to change: give it a "
                "speed instead");
        const std::lock_guard lock(d_mutex);
        plan(d_speed, in_range("speed_kmh", speed_kmh, 0, fastest_kmh), at, over);
    }

    void set_outage(double length, moment at) override
    {
        const std::lock_guard lock(d_mutex);
        const double start = start_of(at);
        d_outages.emplace_back(start,
                               start + in_range("the outage", length, 0, latest_time));
    }

    void hold_at(double time) override
    {
        const std::lock_guard lock(d_mutex);
        d_held_at = in_range("time", time, 0, endless);
        if (d_file)
            d_header.wake.ring();
    }

    bool wait_until(double time, double timeout) override
    {
        const auto called = wall_clock::now();
        while (true) {
            const uint32_t seen = d_stepped.rings();
            if (has_reached(time))
                return true;
            const double left = timeout - seconds(wall_clock::now() - called).count();
            if (d_closing || !(left > 0))
                return false;
            // An alarm that another waiter resets rings the bell, so this is set anew.
            if (time < d_alarm)
                d_alarm = time;
            if (!has_reached(time))
                d_stepped.wait(seen, left);
        }
    }

    double time() const override { return d_steps * air_step; }

    std::vector<air_radio> radios() const override
    {
        const auto in_use = [](const shared_side& side) {
            return side.ports ? std::optional<double>(side.frequency) : std::nullopt;
        };
        const std::lock_guard lock(d_mutex);
        std::vector<air_radio> found;
        found.reserve(d_members.size());
        for (const auto& [slot, m] : d_members)
            found.push_back({m.name, (m.shared.crystal - 1) * 1e6, m.out.traits().delay,
                             m.out.traits().loss_db + m.loss_db, in_use(m.shared.receive),
                             in_use(m.shared.transmit), m.shared.transmit.gains[0],
                             m.shared.late, m.in.clipped()});
        return found;
    }

private:
    bool has_reached(double goal) const { return time() >= goal - time_tolerance; }

    double start_of(moment at) const
    {
        return std::max(time(), in_range("at", at.value_or(0), 0, latest_time));
    }

    void plan(course& value, double to, moment at, double over) const
    {
        value.plan(start_of(at), in_range("over", over, 0, latest_time), to);
    }

    void run()
    {
        const auto ticks = [](seconds length) {
            return std::chrono::round<wall_clock::duration>(length);
        };
        const seconds period(steps_per_sleep * air_step);
        const seconds backlog = d_settings.lock_step ? lock_step_backlog : seconds(0);
        auto due = wall_clock::now(), earliest = due;
        while (true) {
            const uint32_t seen = d_header.wake.rings();
            if (d_closing)
                return;
            if (!try_step()) {
                d_header.wake.wait(seen, roll_call_period.count());
                due = std::max(due, wall_clock::now() - ticks(backlog));
            } else if (d_paced && d_steps % steps_per_sleep == 0) {
                due += ticks(period);
                earliest = std::max(earliest + ticks(period / catch_up_speed),
                                    wall_clock::now());
                std::this_thread::sleep_until(std::max(due, earliest));
            }
        }
    }

    bool try_step()
    {
        const std::lock_guard lock(d_mutex);
        call_roll();
        d_started |= std::ssize(d_members) >= d_settings.radios;
        if (!d_started || has_reached(d_held_at) ||
            (d_settings.lock_step && !radios_are_ready()))
            return false;
        take_step();
        ++d_steps;
        if (has_reached(d_alarm)) {
            d_alarm = endless;
            d_stepped.ring();
        }
        return true;
    }

    /// Brings d_members up to date.
    void call_roll()
    {
        const bool look_for_dead =
            wall_clock::now() - d_last_roll_call >= roll_call_period;
        if (look_for_dead)
            d_last_roll_call = wall_clock::now();
        for (int slot = 0; slot < most_radios; ++slot) {
            const uint64_t ticket = d_header.radios[slot].ticket;
            const bool changed = std::exchange(d_tickets[slot], ticket) != ticket;
            if (!changed && !(look_for_dead && d_members.contains(slot)))
                continue;
            const bool alive = ticket != 0 && d_file->other_is_in(slot);
            if (changed || !alive)
                d_members.erase(slot);
            if (changed && alive)
                d_members.try_emplace(slot, *d_file, slot, ticket, d_settings);
        }
    }

    /// In lock step: whether none holds the next step up, and there is a reason for it.
    bool radios_are_ready()
    {
        const double now = d_header.done * air_step;
        bool wanted = d_paced;
        for (auto& [slot, m] : d_members) {
            const bool waits = m.shared.awaited > now;
            if (m.shared.holds && !waits)
                return false;
            wanted |= waits || m.shared.packets_taken < m.shared.packets_put;
        }
        for (auto& [slot, m] : d_members) {
            const double end = m.shared.burst_end;
            if (end >= now + air_step - time_tolerance)
                continue;
            if (std::exchange(m.starved_at, end) != end)
                m.starved_since = wall_clock::now();
            if (wall_clock::now() - m.starved_since < burst_patience)
                return false;
        }
        return wanted;
    }

    void take_step()
    {
        const int64_t step = d_first_step + d_steps;
        const double middle = time() + air_step / 2;
        d_header.begun = step + 1;
        call_roll(); // a radio that joins from here on asks for nothing in this step
        for (auto& [slot, m] : d_members) {
            m.out.send(step, d_settings.reference_gain);
            if (const auto loss = d_losses.find(m.name); loss != d_losses.end())
                m.loss_db = loss->second.value_at(middle);
        }

        std::erase_if(d_outages, [&](const auto& span) { return span.second <= middle; });
        const bool outage =
            std::any_of(d_outages.begin(), d_outages.end(),
                        [&](const auto& span) { return span.first <= middle; });
        for (auto& [slot, m] : d_members)
            if (m.in.begin(step, d_speed.value_at(middle)))
                fill(m, outage || m.in.drops_out(d_dropouts.value_at(middle)), middle);

        d_header.done = step + 1;
        for (auto& [slot, m] : d_members) {
            const double awaited = m.shared.awaited;
            if (step * air_step < awaited && awaited <= (step + 1) * air_step)
                m.shared.wake.ring();
        }
    }

    void fill(member& to, bool cut_off, double time)
    {
        const auto loss_of = [](const member& m) {
            return m.out.traits().loss_db + m.loss_db;
        };
        // The order of a sum changes its rounding, and slots go to whoever comes first.
        std::vector<const member*> senders;
        senders.reserve(d_members.size());
        for (const auto& [slot, m] : d_members)
            senders.push_back(&m);
        std::sort(senders.begin(), senders.end(),
                  [](const member* a, const member* b) { return a->name < b->name; });
        for (const member* from : senders)
            to.in.hear(from->out,
                       cut_off ? 0 : std::sqrt(from_db(-loss_of(*from) - loss_of(to))));
        to.in.deliver(d_snr.value_at(time), d_interference.value_at(time));
    }

    const air_settings d_settings;
    const bool d_paced;
    std::optional<air_file> d_file;
    air_header& d_header;
    const int64_t d_first_step; ///< radios that outlived an air keep their time

    std::atomic<int64_t> d_steps = 0;
    std::atomic<double> d_alarm = endless; ///< the first time that a thread waits for
    bell d_stepped{};
    std::atomic<bool> d_closing = false;
    std::once_flag d_closed;
    std::thread d_thread;

    mutable std::mutex d_mutex;      ///< for all below
    std::map<int, member> d_members; ///< by slot
    std::array<uint64_t, most_radios> d_tickets{};
    wall_clock::time_point d_last_roll_call;
    bool d_started = false;
    double d_held_at;
    course d_snr;
    course d_speed;
    course d_interference;
    course d_dropouts;
    std::map<std::string, course> d_losses;
    std::vector<std::pair<double, double>> d_outages; ///< start and end
};

} // namespace
} // namespace gr::noncoherent::virtual_usrp

namespace gr::noncoherent {

virtual_air::sptr virtual_air::make(const std::string& path, const air_settings& settings)
{
    return std::make_shared<virtual_usrp::air_impl>(path, settings);
}

} // namespace gr::noncoherent
