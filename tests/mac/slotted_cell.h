// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/station_mac.h"
#include "mac/terminal_mac.h"
#include "support/generator.h"

#include <cmath>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// The link layers of a cell, joined without radios. Messages cross as bytes, and are
/// heard two slots after their own, as with the usual lead.
class slotted_cell
{
public:
    static constexpr double slot_seconds = 0.01;

    static std::vector<rung> ladder()
    {
        return {{120, -6}, {300, -3}, {750, 1}, {1100, 4}, {2000, 9}, {2700, 12}};
    }

    /// A terminal, and the truth about it.
    struct member {
        std::optional<terminal_mac> mac; ///< none while it is switched off
        double loss_db = 0, delay = 0, frequency = 0;
        std::vector<byte_string> got, station_got;
        int64_t frames_sent = 0;
        arrival last_arrival;
        double last_snr_db = 0;
    };

    explicit slotted_cell(const cell_description& cell = {uplink_scheme::eigen, 1, true},
                          const queue_limits& queue = {60, 0},
                          std::optional<int> fixed_mode = {})
        : members(cell.terminals),
          d_plan{{cell, slot_seconds}, ladder(), ladder(), fixed_mode,
                 fixed_mode,           queue,    0}
    {
        start_station();
        for (int id = 0; id < cell.terminals; ++id)
            start_terminal(id);
    }

    /// As after a restart: it knows nothing, and counts its slots from 0.
    void start_station()
    {
        ++d_plan.session;
        station.emplace(d_plan);
        d_first_slot = d_slot;
    }

    void start_terminal(int id)
    {
        terminal_mac& mac = members[id].mac.emplace(id, d_plan.queue, d_random.next());
        mac.configure(d_plan.slots, ladder(), ladder());
    }

    double now() const { return d_slot * slot_seconds; }

    /// Calls `each_slot` before each slot.
    void run(
        double seconds, const std::function<void()>& each_slot = [] {})
    {
        for (int64_t left = std::llround(seconds / slot_seconds); left > 0; --left) {
            each_slot();
            for (; !d_air.empty() && d_air.front().due <= d_slot; d_air.pop_front())
                deliver(d_air.front());
            speak(d_slot++ - d_first_slot);
        }
    }

    std::optional<station_mac> station; ///< none while it is switched off
    std::vector<member> members;

    double snr_db = 20;
    double lost_share = 0; ///< of frames, which vanish whatever their mode
    std::vector<double> penalty_db = std::vector<double>(ladder().size()); ///< by mode

    /// Slots in which terminals sent at once in different modes, or on top of a joiner.
    int64_t clashes = 0;

private:
    struct frame {
        int64_t due;
        int sender; ///< -1 for the station
        int mode;
        byte_string bytes;
        arrival where = {};
        double backoff_db = 0;
    };

    void send(frame sent)
    {
        if (sent.bytes.size() > ladder().at(sent.mode).bytes)
            throw std::length_error("a message is longer than its frame");
        sent.bytes.resize(ladder()[sent.mode].bytes);
        d_air.push_back(std::move(sent));
    }

    void speak(int64_t slot)
    {
        if (station) {
            const auto [mode, message] = station->speak(slot, now());
            send({d_slot + 1, -1, mode, message.pack()});
        }
        std::optional<terminal_mac::frame> last;
        for (int id = 0; id < std::ssize(members); ++id) {
            member& own = members[id];
            const auto said = own.mac ? own.mac->speak(slot, now()) : std::nullopt;
            if (!said)
                continue;
            const uplink_message& message = said->message;
            if (last && (last->mode != said->mode || last->message.joining ||
                         message.joining || !d_plan.slots.shared()))
                ++clashes;
            last = said;
            ++own.frames_sent;
            send({d_slot + 1,
                  id,
                  said->mode,
                  message.pack(),
                  {slot, own.delay - message.applied.advance,
                   own.frequency + message.applied.frequency},
                  message.applied.backoff_db});
        }
    }

    /// Nothing for a frame that vanishes.
    std::optional<frame_outcome> fate(const frame& sent, const member& own)
    {
        const double snr =
            snr_db - own.loss_db - sent.backoff_db + 0.4 * d_random.gaussian().real();
        if (d_random.uniform() < lost_share || snr < -9)
            return std::nullopt;
        return frame_outcome{sent.mode, snr,
                             snr + 0.5 >
                                 ladder()[sent.mode].snr_db + penalty_db[sent.mode]};
    }

    void deliver(const frame& sent)
    {
        for (int id = 0; id < std::ssize(members); ++id) {
            member& own = members[id];
            const auto outcome = fate(sent, own);
            if (!outcome)
                continue;
            if (sent.sender < 0 && own.mac) {
                own.mac->observe(*outcome);
                const auto message = downlink_message::parse(sent.bytes);
                if (outcome->decoded && message)
                    keep(own.got, own.mac->hear(*message, now()));
            } else if (sent.sender == id && station) {
                own.last_arrival = sent.where;
                own.last_snr_db = outcome->snr_db;
                const auto message = uplink_message::parse(sent.bytes);
                if (outcome->decoded && message)
                    keep(own.station_got,
                         station->hear(*message, sent.where, *outcome, now()));
                else
                    station->miss(id, sent.where.slot, *outcome);
            }
        }
    }

    static void keep(std::vector<byte_string>& all, const std::vector<byte_string>& more)
    {
        all.insert(all.end(), more.begin(), more.end());
    }

    station_plan d_plan;
    generator d_random{1};
    int64_t d_slot = 0, d_first_slot = 0;
    std::deque<frame> d_air;
};

} // namespace gr::noncoherent
