// SPDX-License-Identifier: GPL-3.0-or-later
#include "cell/terminal.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// A downlink that has been silent for so many seconds may come back with other frames.
/// Until then, a stray header cannot lead the terminal away from it.
constexpr double loyalty_seconds = 0.3;

/// No two working crystals differ by more. An offset that says so has another cause, such
/// as a wrong frequency, and the uplink would land in the wrong place.
constexpr double largest_crystal_error = 200e-6;

int default_rows(const waveform& base)
{
    const int height = base.settings().tile_symbols;
    return (station_settings().frame_symbols + height - 1) / height;
}

const terminal_settings& with_valid_carriers(const terminal_settings& s)
{
    require_range("freq", s.freq, 1e6, 1e12);
    require_range("uplink_freq", s.uplink_freq, 1e6, 1e12);
    return s;
}

} // namespace

terminal::uplink::uplink(const waveform& base,
                         int rows,
                         const cell_description& described,
                         int id)
    : cell(described),
      join(base, rows),
      modes(cell_ladder::uplink(base, rows, cell)),
      join_modes(cell_ladder::uplink(base, join.rows, cell)),
      speaker(modes.format(0), id % num_users_of(modes.format(0))),
      join_speaker(join_modes.format(0), id % num_users_of(modes.format(0)))
{
}

terminal::terminal(const cell_settings& cell, const terminal_settings& own)
    : cell_end(cell),
      d_own(with_valid_carriers(own)),
      d_mac(own.id, limits(), draw_number()),
      d_rows(default_rows(cell.frame)),
      d_downlink(cell_ladder::downlink(cell.frame, d_rows, d_downlink_scheme))
{
    listen_for(d_downlink.format(0));
}

void terminal::send(byte_view packet, std::optional<int>)
{
    d_mac.link().send(packet, now());
}

/// Listens for frames of that scheme and length from now on, if a station could send
/// them.
void terminal::adopt_frames_like(const frame_header& header)
{
    const int height = settings().frame.settings().tile_symbols,
              symbols = header.rows * height;
    if (symbols < least_cell_symbols || symbols >= most_cell_symbols + height)
        return;
    const auto scheme =
        header.scheme == 0 ? downlink_scheme::eigen : downlink_scheme::grassmann;
    try {
        cell_ladder modes = cell_ladder::downlink(settings().frame, header.rows, scheme);
        if (modes.mode_of(header) < 0)
            return;
        d_downlink = std::move(modes);
    } catch (const std::invalid_argument&) {
        return;
    }
    d_rows = header.rows;
    d_downlink_scheme = scheme;
    d_uplink.reset();
    d_tracker.reset();
    end_burst();
    listen_for(d_downlink.format(0));
}

/// False if there can be no such cell.
bool terminal::adopt_cell(const cell_description& cell)
{
    if (d_uplink && d_uplink->cell == cell)
        return true;
    d_tracker.reset();
    end_burst();
    try {
        const uplink& made = d_uplink.emplace(settings().frame, d_rows, cell, d_own.id);
        d_mac.configure({cell, d_downlink.frame_samples() / settings().sample_rate},
                        made.modes.rungs(), d_downlink.rungs());
        return true;
    } catch (const std::invalid_argument&) {
        return false;
    }
}

void terminal::follow(const downlink_message& message, const heard_frame& frame)
{
    const double length = d_downlink.frame_samples();
    if (d_tracker && d_session == message.session &&
        std::abs(d_tracker->start_of(message.slot) - frame.start) < length) {
        d_tracker->update(message.slot, frame.start, frame.carrier_offset);
        return;
    }
    const waveform_settings& s = settings().frame.settings();
    const double subcarrier = settings().sample_rate / s.fft_size;
    d_tracker.emplace(slot_tracker::settings{length, d_own.freq / subcarrier,
                                             d_own.uplink_freq / subcarrier,
                                             1.0 * s.cyclic_prefix},
                      message.slot, frame.start, frame.carrier_offset);
    d_session = message.session;
    d_slot = message.slot + 2;
    end_burst();
}

void terminal::take(const heard_frame& frame)
{
    const int mode = d_downlink.mode_of(frame.header);
    if (mode < 0 || frame.header.rows != d_rows) {
        if (!d_last_heard || now() - *d_last_heard > loyalty_seconds)
            adopt_frames_like(frame.header);
        return;
    }
    if (frame.senders.empty())
        return;
    const auto& [user, snr_db, bytes] = frame.senders[0];
    const auto message = bytes ? downlink_message::parse(*bytes) : std::nullopt;
    const bool usable = message && adopt_cell(message->cell);
    d_mac.observe({mode, snr_db, bytes.has_value()});
    if (!usable)
        return;
    d_last_heard = now();
    follow(*message, frame);
    deliver(d_own.id, d_mac.hear(*message, now()));
}

std::optional<double> terminal::next_slot_start() const
{
    if (!d_tracker || std::abs(d_tracker->crystal_error()) > largest_crystal_error)
        return std::nullopt;
    return d_tracker->start_of(d_slot) - d_mac.corrected().advance;
}

void terminal::send_frame(uplink& sender,
                          const slot_tracker& slots,
                          const terminal_mac::frame& frame)
{
    const bool joins = frame.message.joining;
    const cell_ladder& modes = joins ? sender.join_modes : sender.modes;
    const sample_array plain = (joins ? sender.join_speaker : sender.speaker)
                                   .speak(modes.format(frame.mode), frame.message.pack(),
                                          modes.rungs()[frame.mode].bytes);

    const corrections& applied = frame.message.applied;
    const frame_placement place{
        slots.start_of(d_slot) - applied.advance + (joins ? sender.join.margin : 0),
        1 + slots.crystal_error(),
        (slots.uplink_shift() + applied.frequency) / settings().frame.settings().fft_size,
        std::sqrt(from_db(-applied.backoff_db))};
    // A radio heeds a time only at the start of a burst. So a frame that follows another
    // starts at that one's end, and its own timing goes into its samples.
    const int64_t start = std::ceil(place.start), last_end = open_end().value_or(start);
    const bool follows =
        std::abs(last_end - start) < settings().frame.settings().cyclic_prefix;
    const int64_t first = follows ? last_end : start;
    transmit(first, {d_precorrector.render(plain[0], place, first,
                                           std::ceil(place.end(plain[0].size())))});
}

void terminal::decide()
{
    const double start = next_slot_start().value_or(0), behind = position() - start;
    const auto frame = is_lost(start) ? std::nullopt : d_mac.speak(d_slot, now());
    if (frame && d_uplink && d_tracker)
        send_frame(*d_uplink, *d_tracker, *frame);
    if (!frame || frame->message.joining)
        end_burst();
    d_slot +=
        1 + static_cast<int64_t>(std::max(0.0, behind) / d_downlink.frame_samples());
}

cell_end::description terminal::describe()
{
    dictionary own, link;
    if (d_uplink)
        own.add("scheme", name_of(d_uplink->cell.scheme))
            .add("downlink", name_of(d_downlink_scheme))
            .add("cell_terminals", d_uplink->cell.terminals);
    if (d_tracker)
        link.add("crystal_ppm", 1e6 * d_tracker->crystal_error());
    return {false,
            own,
            link,
            {d_mac.report(now())},
            d_uplink ? &d_uplink->modes : nullptr,
            &d_downlink};
}

} // namespace gr::noncoherent
