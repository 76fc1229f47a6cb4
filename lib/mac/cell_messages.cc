// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/cell_messages.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr uint8_t downlink_mark = 'D', uplink_mark = 'U', join_mark = 'J';

/// A real number as a whole number of steps, in two's complement.
struct fixed_point {
    size_t bytes;
    double step;

    void append(byte_string& to, double value) const
    {
        const double most = std::ldexp(1, 8 * bytes - 1) - 1;
        const double steps =
            std::isnan(value) ? 0 : std::clamp(value / step, -most - 1, most);
        append_number(to, std::llround(steps), bytes);
    }

    double take(byte_view& from) const
    {
        return step * unwrapped(take_number(from, bytes), 8 * bytes, 0);
    }
};

constexpr fixed_point advance_field{2, 1.0 / 8}, frequency_field{2, 1.0 / 4096},
    decibel_field{1, 0.5};

void append_feedback(byte_string& to,
                     const acknowledgement& received,
                     const corrections& values,
                     double snr_db)
{
    append_number(to, received.slot, 2);
    append_number(to, received.frames, 4);
    advance_field.append(to, values.advance);
    frequency_field.append(to, values.frequency);
    decibel_field.append(to, values.backoff_db);
    decibel_field.append(to, snr_db);
}

void take_feedback(byte_view& from,
                   acknowledgement& received,
                   corrections& values,
                   double& snr_db)
{
    received.slot = take_number(from, 2);
    received.frames = take_number(from, 4);
    values.advance = advance_field.take(from);
    values.frequency = frequency_field.take(from);
    // Nobody can tell a terminal to exceed its full power.
    values.backoff_db = std::max(0.0, decibel_field.take(from));
    snr_db = decibel_field.take(from);
}

void append_segments(byte_string& to, const std::vector<stream_segment>& segments)
{
    for (const auto& [terminal, offset, bytes] : segments) {
        append_number(to, bytes.size(), 2);
        append_number(to, terminal, 1);
        append_number(to, offset, stream_segment::offset_bits / 8);
        to.insert(to.end(), bytes.begin(), bytes.end());
    }
}

/// Reads to the end, or to a length of 0. False if a segment runs past the end.
bool take_segments(byte_view from, std::vector<stream_segment>& segments)
{
    while (from.size() >= stream_segment::header_bytes) {
        const size_t length = take_number(from, 2);
        if (length == 0)
            break;
        stream_segment& segment = segments.emplace_back();
        segment.terminal = take_number(from, 1);
        segment.offset = take_number(from, stream_segment::offset_bits / 8);
        if (length > from.size())
            return false;
        segment.bytes.assign(from.begin(), from.begin() + length);
        from = from.subspan(length);
    }
    return true;
}

} // namespace

byte_string downlink_message::pack() const
{
    byte_string to{downlink_mark};
    append_number(to, session, 4);
    append_number(to, slot, 5);
    append_number(to, static_cast<int>(cell.scheme) << 1 | (cell.take_turns ? 1 : 0), 1);
    append_number(to, cell.terminals, 1);
    append_number(to, uplink.present << 4 | uplink.next, 1);
    append_number(to, uplink.slots_left, 2);
    append_number(to, entries.size(), 1);
    for (const terminal_entry& entry : entries) {
        append_number(to, entry.terminal, 1);
        append_number(to, entry.link, 4);
        append_feedback(to, entry.received, entry.wanted, entry.snr_db);
    }
    append_segments(to, segments);
    return to;
}

std::optional<downlink_message> downlink_message::parse(byte_view from)
{
    if (from.size() < header_bytes || take_number(from, 1) != downlink_mark)
        return std::nullopt;
    downlink_message message;
    message.session = take_number(from, 4);
    message.slot = take_number(from, 5);
    const int access = take_number(from, 1), terminals = take_number(from, 1);
    const int modes = take_number(from, 1), slots_left = take_number(from, 2);
    const int entries = take_number(from, 1);
    if (access >> 1 > static_cast<int>(uplink_scheme::tdd) || terminals < 1 ||
        terminals > max_cell_terminals || entries > terminals ||
        from.size() < entries * terminal_entry::bytes)
        return std::nullopt;
    message.cell = {static_cast<uplink_scheme>(access >> 1), terminals,
                    (access & 1) == 1};
    message.uplink = {modes >> 4, modes & 15, slots_left};
    message.entries.resize(entries);
    for (terminal_entry& entry : message.entries) {
        entry.terminal = take_number(from, 1);
        entry.link = take_number(from, 4);
        take_feedback(from, entry.received, entry.wanted, entry.snr_db);
    }
    if (!take_segments(from, message.segments))
        return std::nullopt;
    return message;
}

byte_string uplink_message::pack() const
{
    byte_string to{joining ? join_mark : uplink_mark};
    append_number(to, session, 4);
    append_number(to, slot, 1);
    append_number(to, downlink_mode, 1);
    append_number(to, terminal, 1);
    append_number(to, link, 4);
    append_feedback(to, received, applied, snr_db);
    append_segments(to, segments);
    return to;
}

std::optional<uplink_message> uplink_message::parse(byte_view from)
{
    if (from.size() < header_bytes || (from[0] != uplink_mark && from[0] != join_mark))
        return std::nullopt;
    uplink_message message;
    message.joining = take_number(from, 1) == join_mark;
    message.session = take_number(from, 4);
    message.slot = take_number(from, 1);
    message.downlink_mode = take_number(from, 1);
    message.terminal = take_number(from, 1);
    message.link = take_number(from, 4);
    take_feedback(from, message.received, message.applied, message.snr_db);
    if (!take_segments(from, message.segments))
        return std::nullopt;
    return message;
}

} // namespace gr::noncoherent
