// SPDX-License-Identifier: GPL-3.0-or-later
#include "cell/station.h"
#include "schemes/scheme.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

int whole_rows(const waveform& base, int symbols)
{
    const int height = base.settings().tile_symbols;
    require_range("frame_symbols", symbols, least_cell_symbols,
                  std::min(most_cell_symbols, frame_header::max_rows * height));
    return (symbols + height - 1) / height;
}

cell_description description_of(const station_settings& s)
{
    const auto scheme = static_cast<uplink_scheme>(
        require_choice("scheme", s.scheme, {"eigen", "multiuser", "tdd"}));
    require_range("terminals", s.terminals, 1, max_cell_terminals);
    return {scheme, s.terminals, s.take_turns || scheme == uplink_scheme::eigen};
}

std::optional<int> fixed_mode(int mode)
{
    return mode == -1 ? std::nullopt : std::optional(mode);
}

} // namespace

station::station(const cell_settings& cell, const station_settings& own)
    : cell_end(cell),
      d_rows(whole_rows(cell.frame, own.frame_symbols)),
      d_downlink_scheme(static_cast<downlink_scheme>(
          require_choice("downlink", own.downlink, {"eigen", "grassmann"}))),
      d_cell(description_of(own)),
      d_downlink(cell_ladder::downlink(cell.frame, d_rows, d_downlink_scheme)),
      d_uplink(cell_ladder::uplink(cell.frame, d_rows, d_cell)),
      d_slots(d_cell, d_downlink.frame_samples() / cell.sample_rate),
      d_mac({d_slots, d_uplink.rungs(), d_downlink.rungs(), fixed_mode(own.uplink_mode),
             fixed_mode(own.downlink_mode), limits(), draw_number()}),
      d_speaker(d_downlink.format(0), 0)
{
    // A terminal could not join if there were no such frames.
    cell_ladder::uplink(cell.frame, join_frame(cell.frame, d_rows).rows, d_cell);
    listen_for(d_uplink.format(0));
    d_slot = std::ceil(cell.lead * cell.sample_rate / d_downlink.frame_samples()) + 1;
}

size_t station::transmit_antennas() const
{
    return traits_of(d_downlink.format(0)).antennas_per_transmitter;
}

void station::send(byte_view packet, std::optional<int> terminal)
{
    if (!terminal)
        terminal = d_addresses.terminal_for(packet);
    if (terminal) {
        d_mac.link(in_range("terminal", *terminal, 0, d_cell.terminals - 1))
            .send(packet, now());
        return;
    }
    bool anyone = false;
    for (int id = 0; id < d_cell.terminals; ++id)
        anyone |= d_mac.joined(id);
    for (int id = 0; id < d_cell.terminals; ++id)
        if (d_mac.joined(id) || !anyone)
            d_mac.link(id).send(packet, now());
}

void station::take(const heard_frame& frame)
{
    const bool joins = frame.header.rows != d_rows;
    const double aim =
        frame.start - (joins ? join_frame(settings().frame, d_rows).margin : 0);
    const int64_t slot =
        std::max<int64_t>(0, std::llround(aim / d_uplink.frame_samples()));
    const arrival where{slot, aim - slot * d_uplink.frame_samples(),
                        frame.carrier_offset};
    const int mode = d_uplink.mode_of(frame.header);
    for (const auto& [user, snr_db, bytes] : frame.senders) {
        const int terminal = d_slots.owner(slot).value_or(user);
        const auto message = bytes ? uplink_message::parse(*bytes) : std::nullopt;
        if (!message) {
            if (!bytes && terminal < d_cell.terminals &&
                (d_cell.scheme == uplink_scheme::eigen || terminal == user))
                d_mac.miss(terminal, slot, {mode, snr_db, false});
            continue;
        }
        std::vector<byte_string> completed =
            d_mac.hear(*message, where, {mode, snr_db, true}, now());
        for (const byte_string& packet : completed)
            d_addresses.learn(packet, message->terminal);
        deliver(message->terminal, std::move(completed));
    }
}

std::optional<double> station::next_slot_start() const
{
    return d_slot * d_downlink.frame_samples();
}

void station::decide()
{
    const int64_t length = d_downlink.frame_samples();
    if (is_lost(d_slot * length)) {
        d_slot = std::max(d_slot, position() / length) + 1;
        return;
    }
    const auto [mode, message] = d_mac.speak(d_slot, now());
    transmit(d_slot++ * length, d_speaker.speak(d_downlink.format(mode), message.pack(),
                                                d_downlink.rungs()[mode].bytes));
}

std::vector<data_link*> station::links()
{
    std::vector<data_link*> all(d_cell.terminals);
    for (int id = 0; id < d_cell.terminals; ++id)
        all[id] = &d_mac.link(id);
    return all;
}

cell_end::description station::describe()
{
    dictionary own;
    own.add("scheme", name_of(d_cell.scheme)).add("downlink", name_of(d_downlink_scheme));
    return {true, own, dictionary(), d_mac.report(now()), &d_uplink, &d_downlink};
}

} // namespace gr::noncoherent
