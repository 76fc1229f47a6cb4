// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/terminal_mac.h"
#include "support/require.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Packets that are under way outlast an outage of this many seconds. Their arrival wakes
/// TCP up, which would otherwise sleep for up to as long again.
constexpr double usual_longest_outage = 10;

} // namespace

terminal_mac::terminal_mac(int id, const queue_limits& queue, uint32_t first_link)
    : d_id(in_range("id", id, 0, max_cell_terminals - 1)),
      d_link(id, queue),
      d_link_number(first_link),
      d_longest_outage(std::max(usual_longest_outage, queue.limit))
{
}

void terminal_mac::configure(const slot_plan& slots,
                             std::vector<rung> uplink,
                             std::vector<rung> downlink)
{
    d_slots = slots;
    d_uplink = std::move(uplink);
    d_downlink = rate_chooser(std::move(downlink));
    d_session.reset();
}

void terminal_mac::observe(const frame_outcome& outcome)
{
    d_downlink.observe(outcome);
    d_downlink_mode = outcome.mode;
}

void terminal_mac::renew_link()
{
    ++d_link_number;
    d_link.restart();
    d_last_joined.reset();
}

std::vector<byte_string> terminal_mac::hear(const downlink_message& message, double now)
{
    if (d_session != message.session) {
        d_session = message.session;
        d_last_sent = 0;
        renew_link();
    } else if (message.slot <= d_heard_slot) {
        return {};
    } else if (now - d_last_joined.value_or(now) > d_longest_outage) {
        renew_link();
    }
    d_heard_slot = message.slot;
    d_notice = message.uplink;
    d_lost = false;

    const auto entry =
        std::ranges::find(message.entries, d_id, &terminal_entry::terminal);
    if (entry == message.entries.end() || entry->link != d_link_number) {
        d_entry.reset();
        return {};
    }
    d_entry = *entry;
    d_last_joined = now;
    d_owes_acknowledgement |=
        std::ranges::count(message.segments, d_id, &stream_segment::terminal) > 0;
    d_link.acknowledge(entry->received, message.slot);
    return d_link.receive(message.slot, message.segments, now);
}

/// While anything is unacknowledged it keeps sending, since only a later frame shows the
/// station that one is missing. Idle terminals that share slots all take the same ones,
/// so that the station sees how they fare together.
bool terminal_mac::has_reason_to_send(int64_t slot, double now)
{
    const bool routine =
        d_slots && d_slots->shared()
            ? d_slots->owner(slot) || slot % slot_plan::idle_interval == 1
            : slot - d_last_sent >= slot_plan::idle_interval;
    return d_link.prepare(now) > 0 || d_link.unacknowledged() || d_owes_acknowledgement ||
           d_downlink.best() < d_asked_mode || routine;
}

std::optional<terminal_mac::frame> terminal_mac::speak(int64_t slot, double now)
{
    if (!d_slots || !d_session || slot <= d_last_sent)
        return std::nullopt;
    const int64_t age = slot - d_heard_slot;
    if (age > d_slots->timeout() && !std::exchange(d_lost, true))
        d_downlink.forget_snr();
    const std::optional<int> owner = d_slots->owner(slot);
    const int mode = d_entry ? d_notice.after(age) : 0;
    if (age > d_slots->horizon() || d_id >= d_slots->cell().terminals ||
        mode >= std::ssize(d_uplink) ||
        d_uplink[mode].bytes < uplink_message::header_bytes ||
        !(d_entry ? owner.value_or(d_id) == d_id && has_reason_to_send(slot, now)
                  : owner == d_id))
        return std::nullopt;

    d_last_sent = slot;
    d_owes_acknowledgement = false;
    d_asked_mode = d_downlink.best();
    uplink_message message{!d_entry,    d_id,          static_cast<uint8_t>(slot),
                           *d_session,  d_link_number, d_link.received(),
                           corrected(), d_asked_mode,  d_downlink.snr_db(),
                           {}};
    if (d_entry)
        message.segments =
            d_link.fill(slot, d_uplink[mode].bytes - uplink_message::header_bytes, now);
    return frame{mode, std::move(message)};
}

terminal_report terminal_mac::report(double now)
{
    const bool joined = d_entry && !d_lost;
    return {d_id,
            d_lost   ? "searching"
            : joined ? "joined"
                     : "joining",
            joined ? std::optional(d_entry->snr_db) : std::nullopt,
            d_lost ? std::nullopt : std::optional(d_downlink.snr_db()),
            d_notice.after(0),
            d_downlink_mode,
            corrected(),
            d_link.counts(now)};
}

} // namespace gr::noncoherent
