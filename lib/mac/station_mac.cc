// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/station_mac.h"
#include "support/require.h"

#include <algorithm>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// The least data that a downlink frame has room for, beside all entries.
constexpr size_t least_data_bytes = 32;

/// The weight of a new measurement in a joined terminal's corrections.
constexpr double correction_gain = 0.25;

/// No mode gains from an SNR above this, so a terminal that has more turns down.
constexpr double ample_snr_db = 30;

/// Terminals that send at once share a mode, which the weakest sets. The others are held
/// to this much above it, since more would only disturb it.
constexpr double power_window_db = 4;

/// A 12-bit converter still has 30 dB of SNR left.
constexpr double most_backoff_db = 30;

} // namespace

station_mac::station_mac(station_plan plan) : d_plan(std::move(plan))
{
    const int terminals = d_plan.slots.cell().terminals;
    for (int id = 0; id < terminals; ++id)
        d_peers.push_back({data_link(id, d_plan.queue), rate_chooser(d_plan.uplink)});

    const size_t needed = downlink_message::header_bytes +
                          terminals * terminal_entry::bytes + least_data_bytes;
    const auto& ladder = d_plan.downlink;
    d_lowest_mode =
        std::ranges::lower_bound(ladder, needed, {}, &rung::bytes) - ladder.begin();
    require(d_lowest_mode < std::ssize(ladder),
            "the downlink's frames are too short for " + std::to_string(terminals) +
                " terminals");
    require_range("downlink_mode", d_plan.downlink_mode.value_or(d_lowest_mode),
                  d_lowest_mode, std::ssize(ladder) - 1);
    d_uplink_mode = d_next_uplink_mode = in_range(
        "uplink_mode", d_plan.uplink_mode.value_or(0), 0, std::ssize(d_plan.uplink) - 1);
}

bool station_mac::present(const peer& terminal) const
{
    return terminal.joined && d_slot - terminal.last_heard <= d_plan.slots.patience();
}

/// One frame serves all terminals, so the weakest sets its mode.
int station_mac::downlink_mode() const
{
    std::optional<int> slowest;
    for (const peer& terminal : d_peers)
        if (present(terminal))
            slowest = std::min(terminal.downlink_mode,
                               slowest.value_or(terminal.downlink_mode));
    return d_plan.downlink_mode.value_or(std::max(d_lowest_mode, slowest.value_or(0)));
}

/// A change is announced for longer than any frame allows a terminal to send, so none can
/// miss it and send the wrong header on top of the others'.
mode_notice station_mac::uplink_notice()
{
    if (d_slot >= d_change_slot && !d_plan.uplink_mode) {
        std::optional<int> slowest;
        for (const peer& terminal : d_peers)
            if (present(terminal)) {
                const int best = terminal.uplink.best();
                slowest = std::min(best, slowest.value_or(best));
            }
        d_uplink_mode = std::exchange(d_next_uplink_mode, slowest.value_or(0));
        if (d_next_uplink_mode != d_uplink_mode && d_plan.slots.shared())
            d_change_slot = d_slot + d_plan.slots.horizon();
    }
    return {d_uplink_mode, d_next_uplink_mode,
            static_cast<int>(std::max<int64_t>(0, d_change_slot - d_slot))};
}

/// Each terminal gets an equal share of the room, and those that need less leave the rest
/// to the others.
void station_mac::add_data(downlink_message& message, size_t room, double now)
{
    std::vector<std::pair<size_t, data_link*>> demands;
    for (peer& terminal : d_peers)
        if (present(terminal))
            demands.emplace_back(terminal.link.prepare(now), &terminal.link);
    std::ranges::sort(demands);
    size_t left = demands.size();
    for (const auto& [bytes, link] : demands)
        for (stream_segment& segment : link->fill(d_slot, room / left--, now)) {
            room -= stream_segment::header_bytes + segment.bytes.size();
            message.segments.push_back(std::move(segment));
        }
}

station_mac::frame station_mac::speak(int64_t slot, double now)
{
    d_slot = slot;
    downlink_message message{d_plan.session,  slot, d_plan.slots.cell(),
                             uplink_notice(), {},   {}};
    bool someone_missing = false;
    for (int id = 0; peer & terminal : d_peers) {
        terminal.joined &= slot - terminal.last_heard <= d_plan.slots.timeout();
        someone_missing |= !present(terminal);
        if (terminal.joined)
            message.entries.push_back({id, terminal.link_number.value_or(0),
                                       terminal.link.received(), terminal.wanted,
                                       terminal.uplink.snr_db()});
        ++id;
    }
    const int mode =
        someone_missing && slot_plan::is_beacon(slot) ? d_lowest_mode : downlink_mode();
    add_data(message,
             d_plan.downlink[mode].bytes - downlink_message::header_bytes -
                 message.entries.size() * terminal_entry::bytes,
             now);
    return {mode, std::move(message)};
}

/// The terminal says what it had applied, so the result is the whole correction and not a
/// step. A message that is lost or late then does no harm.
void station_mac::measure(peer& terminal,
                          const uplink_message& message,
                          const arrival& where,
                          double snr_db)
{
    const double gain = message.joining ? 1 : correction_gain;
    const auto follow = [&](double& value, double measured) {
        value += gain * (measured - value);
    };
    follow(terminal.wanted.advance, message.applied.advance + where.lateness);
    follow(terminal.wanted.frequency, message.applied.frequency - where.frequency);
    follow(terminal.full_power_snr_db, message.applied.backoff_db + snr_db);
    control_power();
}

void station_mac::control_power()
{
    double target = ample_snr_db;
    for (const peer& terminal : d_peers)
        if (terminal.joined && d_plan.slots.shared())
            target = std::min(target, terminal.full_power_snr_db + power_window_db);
    for (peer& terminal : d_peers)
        terminal.wanted.backoff_db =
            std::clamp(terminal.full_power_snr_db - target, 0.0, most_backoff_db);
}

/// A frame that had its slot to itself would flatter a terminal that shares the others.
void station_mac::observe(peer& terminal, int64_t slot, const frame_outcome& outcome)
{
    if (!d_plan.slots.shared() || !d_plan.slots.owner(slot))
        terminal.uplink.observe(outcome);
}

std::vector<byte_string> station_mac::hear(const uplink_message& message,
                                           const arrival& where,
                                           const frame_outcome& outcome,
                                           double now)
{
    if (message.session != d_plan.session || message.terminal >= std::ssize(d_peers))
        return {};
    // To acknowledge it as another slot's frame would tear a hole in the stream.
    if (message.slot != static_cast<uint8_t>(where.slot))
        return {};
    peer& terminal = d_peers[message.terminal];
    const bool alone = d_plan.slots.owner(where.slot) == message.terminal;
    if (message.joining ? !alone : terminal.link_number != message.link)
        return {};
    if (std::exchange(terminal.link_number, message.link) != message.link)
        terminal.link.restart();
    if (!present(terminal))
        terminal.uplink.forget_snr();

    terminal.joined = true;
    terminal.last_heard = d_slot;
    terminal.downlink_mode =
        std::min<int>(message.downlink_mode, std::ssize(d_plan.downlink) - 1);
    terminal.downlink_snr_db = message.snr_db;
    observe(terminal, where.slot, outcome);
    if (alone)
        measure(terminal, message, where, outcome.snr_db);
    terminal.link.acknowledge(message.received, d_slot);
    return terminal.link.receive(where.slot, message.segments, now);
}

void station_mac::miss(int terminal, int64_t slot, const frame_outcome& outcome)
{
    if (joined(terminal))
        observe(d_peers[terminal], slot, outcome);
}

std::vector<terminal_report> station_mac::report(double now)
{
    std::vector<terminal_report> reports;
    for (peer& terminal : d_peers) {
        const auto if_joined = [&](double value) {
            return terminal.joined ? std::optional(value) : std::nullopt;
        };
        reports.push_back(
            {static_cast<int>(reports.size()), terminal.joined ? "joined" : "absent",
             if_joined(terminal.uplink.snr_db()), if_joined(terminal.downlink_snr_db),
             d_slot < d_change_slot ? d_uplink_mode : d_next_uplink_mode, downlink_mode(),
             terminal.wanted, terminal.link.counts(now)});
    }
    return reports;
}

} // namespace gr::noncoherent
