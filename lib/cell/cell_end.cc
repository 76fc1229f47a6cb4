// SPDX-License-Identifier: GPL-3.0-or-later
#include "cell/cell_end.h"
#include "support/generator.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <random>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Frames are taken and slots decided on at positions this far apart, so that neither
/// depends on how the stream is cut. It is a twenty-fourth of the default slot.
constexpr int64_t listening_step = 512;

constexpr double goodput_seconds = 1;

const cell_settings& checked(const cell_settings& s)
{
    require_range("num_antennas", s.num_antennas, 1, max_antennas);
    require_range("sample_rate", s.sample_rate, 1e5, 1e8);
    require_range("lead", s.lead, 0.001, longest_lead);
    require_range("queue_limit", s.queue_limit, 0.01, 60);
    require_range("queue_target", s.queue_target, 0, 60);
    return s;
}

} // namespace

cell_end::cell_end(const cell_settings& settings)
    : d_settings(checked(settings)),
      d_lead(settings.lead),
      d_padding(settings.frame.symbol_samples())
{
}

uint32_t cell_end::draw_number() const
{
    return d_settings.seed == 0 ? std::random_device()()
                                : generator(d_settings.seed).next();
}

void cell_end::listen_for(const link_format& format)
{
    d_heard_format = format;
    d_listener.emplace(format, d_settings.num_antennas, d_position);
}

void cell_end::skip(int64_t missing)
{
    d_position += missing;
    if (const auto format = d_heard_format)
        listen_for(*format);
}

/// Whether the next slot would have less than the lead after one more step.
bool cell_end::slot_is_due() const
{
    const std::optional<double> start = next_slot_start();
    return start && d_position + listening_step >
                        *start - d_padding - d_lead.at(now()) * d_settings.sample_rate;
}

size_t cell_end::process(input_planes samples, size_t count)
{
    size_t taken = 0;
    while (taken < count && bursts.empty() && d_listener) {
        const int64_t step = listening_step - d_position % listening_step;
        const size_t piece = std::min<size_t>(step, count - taken);
        append(d_heard, d_listener->listen(advanced(samples, taken), piece, displays));
        taken += piece;
        d_position += piece;
        if (d_position % listening_step != 0)
            continue;
        for (const heard_frame& frame : std::exchange(d_heard, {}))
            take(frame);
        while (slot_is_due())
            decide();
    }
    return taken;
}

void cell_end::deliver(int terminal, std::vector<byte_string> completed)
{
    for (byte_string& packet : completed)
        packets.push_back({terminal, d_position, std::move(packet)});
}

std::optional<int64_t> cell_end::open_end() const
{
    return d_open ? std::optional(d_sent_until) : std::nullopt;
}

void cell_end::transmit(int64_t position, sample_array samples)
{
    const bool starts = open_end() != position;
    if (starts) {
        end_burst();
        position -= d_padding;
        if (position <= d_sent_until)
            return;
        for (auto& channel : samples)
            channel.insert(channel.begin(), d_padding, 0);
    }
    d_open = true;
    d_sent_until = position + std::ssize(samples[0]);
    bursts.push_back({position, std::move(samples), starts, false});
}

void cell_end::end_burst()
{
    if (!std::exchange(d_open, false))
        return;
    bursts.push_back({d_sent_until,
                      sample_array(transmit_antennas(), std::vector<cfloat>(d_padding)),
                      false, true});
    d_sent_until += d_padding;
}

void cell_end::rest()
{
    end_burst();
    // A slot is decided on one lead ahead, so this is one lead after the last report.
    const int64_t leads = std::llround(2 * d_lead.at(now()) * d_settings.sample_rate);
    d_rest_until = std::max(d_sent_until + d_padding + 1, d_position + leads);
}

void cell_end::set_test(double probe_interval, bool load)
{
    require_range("probe_interval", probe_interval, 0, 3600);
    for (data_link* link : links())
        link->tester().set(probe_interval, load);
}

uint64_t cell_end::departures()
{
    uint64_t sum = 0;
    for (const data_link* link : links())
        sum += link->departures();
    return sum;
}

pmt::pmt_t cell_end::terminal_status(const description& own, size_t index) const
{
    const terminal_report& terminal = own.terminals[index];
    const link_counts &counts = terminal.counts,
                      &before = d_totals.front().terminals[index].counts;
    const double seconds = now() - d_totals.front().time;
    const auto bps = [&](uint64_t link_counts::*bytes) {
        return seconds > 0 ? 8 * (counts.*bytes - before.*bytes) / seconds : 0.0;
    };
    const double subcarrier =
        d_settings.sample_rate / d_settings.frame.settings().fft_size;

    dictionary status = own.each_terminal;
    status.add("id", terminal.id)
        .add("state", terminal.state)
        .add(own.is_station ? "downlink_bps" : "uplink_bps",
             bps(&link_counts::bytes_sent))
        .add(own.is_station ? "uplink_bps" : "downlink_bps",
             bps(&link_counts::bytes_received))
        .add("uplink_mode", terminal.uplink_mode)
        .add("downlink_mode", terminal.downlink_mode)
        .add("uplink_rate",
             own.uplink ? own.uplink->name(terminal.uplink_mode).c_str() : "")
        .add("downlink_rate", own.downlink->name(terminal.downlink_mode).c_str())
        .add("timing_advance", terminal.corrected.advance)
        .add("frequency_correction_hz", terminal.corrected.frequency * subcarrier)
        .add("power_correction_db", 0 - terminal.corrected.backoff_db)
        .add("repeats", counts.repeats)
        .add("dropped", counts.dropped)
        .add("queued", counts.queued)
        .add("packets_sent", counts.packets_sent)
        .add("packets_received", counts.packets_received)
        .add("bytes_sent", counts.bytes_sent)
        .add("bytes_received", counts.bytes_received)
        .add("probes_sent", counts.probes_sent)
        .add("probes_answered", counts.probes_answered);
    if (terminal.uplink_snr_db)
        status.add("uplink_snr_db", *terminal.uplink_snr_db);
    if (terminal.downlink_snr_db)
        status.add("downlink_snr_db", *terminal.downlink_snr_db);
    if (counts.round_trip)
        status.add("round_trip_ms", 1e3 * *counts.round_trip);
    return status;
}

pmt::pmt_t cell_end::status()
{
    description own = describe();
    if (d_totals.empty() || now() - d_totals.back().time >= goodput_seconds / 10)
        d_totals.push_back({now(), own.terminals});
    while (d_totals.size() > 1 && now() - d_totals[1].time >= goodput_seconds)
        d_totals.pop_front();

    pmt::pmt_t terminals = pmt::make_vector(own.terminals.size(), pmt::PMT_NIL);
    for (size_t index = 0; index < own.terminals.size(); ++index)
        pmt::vector_set(terminals, index, terminal_status(own, index));
    return own.own.add("role", own.is_station ? "station" : "terminal")
        .add("time", now())
        .add("lead_ms", 1e3 * d_lead.at(now()))
        .add("late", d_lead.reports())
        .add("terminals", terminals);
}

} // namespace gr::noncoherent
