// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/transmitter.h"

#include <uhd/utils/log.hpp>
#include <volk/volk.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

namespace {

/// Samples between the starts of neighbouring channels that have no time to go by. On a
/// radio it is the time that a packet takes to cross the link. This is more than the
/// usual prefix.
constexpr std::size_t untimed_skew = 50;

/// Seconds between the reports of a radio that is dropping samples at their own rate. A
/// real one reports each of its interpolator's packets, which is more often still.
constexpr double report_interval = 1e-3;

bool is_silent(const capture::block& samples)
{
    return std::all_of(samples.begin(), samples.end(), [](const auto& row) {
        return std::all_of(row.begin(), row.end(),
                           [](sample x) { return x == sample(); });
    });
}

} // namespace

transmitter::transmitter(std::shared_ptr<radio> shared,
                         std::vector<port> ports,
                         bool sc16,
                         std::size_t packet)
    : d_radio(std::move(shared)),
      d_ports(std::move(ports)),
      d_sc16(sc16),
      d_packet(d_radio->air ? std::min(packet, ring_length / 2) : packet),
      d_capture(d_radio->args, d_ports.size(), [this](const std::string& reason) {
          d_radio->capture_failed(reason);
      })
{
}

transmitter::~transmitter()
{
    try {
        const std::lock_guard lock(d_radio->mutex);
        d_radio->capture_is_watched = false; // it is too late for the sensor
        if (d_in_burst) {
            if (d_uses_bursts)
                fault("no end of burst");
            end_burst();
        }
        // Closing cancels the transfers that the host has queued for the device.
        const settings& args = d_radio->args;
        const double queued = d_busy_until - d_radio->clock.now() - args.buffer;
        if (args.realtime && args.send_frames > 0 && queued > 0) {
            fault("cut off");
            d_capture.cut(std::llround(queued * d_radio->tx_rate));
        }
        d_capture.save();
    } catch (const std::exception& error) {
        UHD_LOGGER_ERROR(product) << error.what();
    }
}

std::size_t transmitter::send(const buffs_type& buffers,
                              std::size_t count,
                              const uhd::tx_metadata_t& metadata,
                              double timeout)
{
    std::unique_lock lock(d_radio->mutex);
    if (count == 0) {
        // USRP Sink sends an empty start when the flowgraph starts, which UHD keeps for
        // the first samples, and an empty end when it stops.
        if (metadata.end_of_burst) {
            d_announced.reset();
            if (d_in_burst)
                end_burst();
            else // UHD sends it as a burst of one zero
                post(uhd::async_metadata_t::EVENT_CODE_BURST_ACK, done_at());
            d_capture.save();
        } else if (metadata.start_of_burst) {
            d_announced = metadata;
        }
        return 0;
    }
    if (!wait_for_room(lock, timeout))
        return 0;

    uhd::tx_metadata_t flags = metadata;
    if (const auto announced = std::exchange(d_announced, std::nullopt)) {
        flags = flags.has_time_spec ? flags : *announced;
        flags.start_of_burst = true;
    }
    if (d_in_burst && flags.start_of_burst) {
        fault("no end of burst");
        end_burst();
    }
    if (!d_in_burst)
        begin_burst(flags);

    const auto& stalls = d_radio->args.underflow_at;
    for (std::size_t done = 0, length = 0; done < count && !d_dropping; done += length) {
        if (d_radio->air && !wait_for_air(lock, timeout))
            return done;
        length = std::min(d_packet, count - done);
        const auto stall = std::upper_bound(stalls.begin(), stalls.end(), d_taken);
        if (stall != stalls.end())
            length = std::min<std::size_t>(length, *stall - d_taken);
        std::optional<uhd::time_spec_t> time;
        if (flags.has_time_spec && (metadata.has_time_spec || done == 0))
            time = flags.time_spec + uhd::time_spec_t(done / d_radio->tx_rate);
        take_packet(convert(buffers, done, length), time);
    }
    if (metadata.end_of_burst)
        end_burst();
    return count;
}

bool transmitter::wait_for_room(std::unique_lock<std::mutex>& lock, double timeout)
{
    const settings& args = d_radio->args;
    if (d_radio->air)
        return wait_for_air(lock, timeout);
    if (!args.realtime)
        return true;
    const double room = args.buffer + args.send_frames * d_packet / d_radio->tx_rate;
    const double wait = done_at() - d_radio->clock.now() - room;
    lock.unlock();
    std::this_thread::sleep_for(std::chrono::duration<double>(std::min(wait, timeout)));
    lock.lock();
    return wait <= timeout;
}

/// Waits until the air's queue has room for a packet.
bool transmitter::wait_for_air(std::unique_lock<std::mutex>& lock, double timeout)
{
    using seconds = std::chrono::duration<double>;
    const auto called = std::chrono::steady_clock::now();
    const double buffer = d_radio->args.buffer;
    // In lock step the air may be waiting for this radio's receiver, and that for this
    // call.
    const bool may_wait = !d_radio->air->in_lock_step() || !d_radio->has_receiver;
    while (!d_radio->air->has_room(d_packet, buffer * d_radio->tx_rate) ||
           (may_wait && d_dropped_until > d_radio->clock.now() + buffer)) {
        if (seconds(std::chrono::steady_clock::now() - called).count() >= timeout)
            return false;
        lock.unlock();
        std::this_thread::sleep_for(seconds(2 * air_step));
        lock.lock();
    }
    return true;
}

/// On the air, every burst starts on a sample of the radio's own clock.
double transmitter::on_grid(double instant) const
{
    return d_radio->air ? std::round(instant * d_radio->tx_rate) / d_radio->tx_rate
                        : instant;
}

void transmitter::begin_burst(const uhd::tx_metadata_t& metadata)
{
    d_uses_bursts |= metadata.start_of_burst || metadata.end_of_burst;
    if (!metadata.start_of_burst && d_uses_bursts)
        fault("no start of burst");
    if (d_radio->args.imitates == model::b210)
        for (const port& each : d_ports)
            if (d_radio->calibration.is_stale(each.index))
                fault("calibrated at a lower gain");
    d_in_burst = true;
    d_untimed = !metadata.has_time_spec;
    d_counted = d_untimed ? std::nullopt : std::optional(metadata.time_spec);
    d_dropping =
        metadata.has_time_spec && !d_radio->args.drops_at_sample_rate() &&
        on_grid(d_radio->clock.instant_of(d_ports[0].board, metadata.time_spec)) <
            d_busy_until - 0.5 / d_radio->tx_rate;
    if (d_dropping)
        report_late(d_busy_until);
}

void transmitter::end_burst()
{
    if (d_on_air) {
        std::string faults;
        for (const std::string& what : d_faults)
            faults += (faults.empty() ? "" : "; ") + what;
        d_capture.end_burst(faults);
        d_radio->bursts++;
    }
    if (d_sending)
        post(uhd::async_metadata_t::EVENT_CODE_BURST_ACK, d_busy_until);
    if (d_radio->air)
        d_radio->air->close_burst();
    d_faults.clear();
    d_in_burst = d_on_air = d_sending = false;
    d_uses_bursts = true;
}

void transmitter::take_packet(capture::block samples,
                              std::optional<uhd::time_spec_t> time)
{
    const settings& args = d_radio->args;
    const std::size_t count = samples[0].size();
    if (d_untimed && d_ports.size() > 1 && !is_silent(samples))
        fault("several channels with no time to align them");
    if (args.drops_at_sample_rate()) {
        time = time ? d_counted : std::nullopt;
        d_counted =
            time ? std::optional(*time + uhd::time_spec_t(count / d_radio->tx_rate))
                 : std::nullopt;
    }
    if (std::binary_search(args.underflow_at.begin(), args.underflow_at.end(), d_taken)) {
        const double due =
            time ? d_radio->clock.instant_of(d_ports[0].board, *time) : d_busy_until;
        d_host_back = due + args.underflow_length / d_radio->tx_rate;
    }
    d_taken += count;

    // Unpaced, the host is never late of its own accord.
    const double arrival = std::max(
        {d_host_back, d_dropped_until, args.realtime ? d_radio->clock.now() : 0});
    if (d_sending && arrival > d_busy_until + 0.5 / d_radio->tx_rate) {
        underflow();
        if (args.imitates == model::b210)
            return;
    }
    if (!d_sending && !start_sending(time, arrival, count))
        return;

    for (std::size_t i = 0; i < d_behind.size(); i++) {
        samples[i].insert(samples[i].begin(), d_behind[i].begin(), d_behind[i].end());
        d_behind[i].assign(samples[i].begin() + count, samples[i].end());
        samples[i].resize(count);
    }
    d_capture.write(samples);
    const double start = d_busy_until;
    d_busy_until = on_grid(start + count / d_radio->tx_rate);
    if (d_radio->air) {
        d_radio->air->queue(start, d_busy_until, indices_of(d_ports), samples);
        if (!d_radio->has_receiver)
            d_radio->air->end_set_up();
    }
}

void transmitter::underflow()
{
    fault("underflow");
    UHD_LOG_FASTPATH("U")
    post(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW, d_busy_until);
    d_sending = false;
    if (d_radio->air) // which in lock step would wait for more of the burst
        d_radio->air->close_burst();
}

/// Returns false for a packet that is late.
bool transmitter::start_sending(const std::optional<uhd::time_spec_t>& time,
                                double arrival,
                                std::size_t count)
{
    const double earliest = std::max({d_busy_until, arrival, d_radio->clock.deadline()});
    // Unpaced, only a time stamp or underflow_at puts silence between samples.
    const bool follows_on = !d_radio->args.realtime && (d_on_air || d_radio->bursts > 0);
    double instant = follows_on ? std::max(d_busy_until, arrival) : earliest;
    if (d_radio->air && instant > d_busy_until) // the next step may be about to begin
        instant = on_grid(instant + air_step);
    if (time) {
        instant = on_grid(d_radio->clock.instant_of(d_ports[0].board, *time));
        if (instant < earliest - 0.5 / d_radio->tx_rate) {
            drop_late(earliest, count);
            return false;
        }
    } else if (d_ports.size() > 1 &&
               (d_faults.count("underflow") > 0 || d_faults.count("late") > 0)) {
        fault("channels out of step");
    }

    d_behind.clear();
    for (std::size_t i = 0; !time && i < d_ports.size(); i++)
        d_behind.emplace_back(i * untimed_skew);
    idle_until(instant);
    if (!std::exchange(d_on_air, true))
        d_capture.begin_burst(d_radio->tx_rate, d_radio->tx_frequency);
    d_sending = true;
    return true;
}

void transmitter::drop_late(double instant, std::size_t count)
{
    report_late(instant);
    if (!d_radio->args.drops_at_sample_rate())
        return;
    d_dropped_until = instant + count / d_radio->tx_rate;
    for (int i = 1; instant + i * report_interval < d_dropped_until; i++)
        post(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR, instant + i * report_interval);
}

void transmitter::report_late(double instant)
{
    fault("late");
    if (d_radio->air)
        d_radio->air->count_late();
    UHD_LOG_FASTPATH("L")
    post(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR, instant);
}

void transmitter::idle_until(double instant)
{
    constexpr double longest_silence = 1; // seconds: a slow beacon must not fill the disk
    const double idle = std::clamp(instant - d_busy_until, 0.0, longest_silence);
    d_capture.write_silence(std::llround(idle * d_radio->tx_rate));
    d_busy_until = instant;
}

capture::block
transmitter::convert(const buffs_type& buffers, std::size_t first, std::size_t count)
{
    capture::block channels(d_ports.size(), std::vector<sample>(count));
    bool clipped = false;
    for (std::size_t i = 0; i < channels.size(); i++) {
        auto* const parts = reinterpret_cast<float*>(channels[i].data());
        if (d_sc16) {
            volk_16i_s32f_convert_32f(
                parts, static_cast<const std::int16_t*>(buffers[i]) + 2 * first,
                full_scale, 2 * count);
            continue;
        }
        std::copy_n(static_cast<const float*>(buffers[i]) + 2 * first, 2 * count, parts);
        for (std::size_t k = 0; k < 2 * count; k++) {
            float& part = parts[k];
            if (!(std::abs(part) <= 1)) {
                part = std::isnan(part) ? 0 : std::copysign(1.0F, part);
                clipped = true;
            }
        }
    }
    if (clipped)
        fault("clipped");
    return channels;
}

void transmitter::fault(const std::string& what)
{
    d_radio->burst_faults += d_faults.insert(what).second;
    if (d_logged.insert(what).second)
        UHD_LOGGER_WARNING(product)
            << "Transmit burst " << d_radio->bursts << ": " << what;
}

void transmitter::post(uhd::async_metadata_t::event_code_t code, double instant)
{
    for (std::size_t channel = 0; channel < d_ports.size(); channel++)
        d_radio->post(code, channel, d_ports[channel].board, instant);
}

bool transmitter::recv_async_msg(uhd::async_metadata_t& event, double timeout)
{
    return d_radio->next_event(event, timeout);
}

} // namespace gr::noncoherent::virtual_usrp
