// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/transmitter.h"

#include <uhd/utils/log.hpp>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <thread>
#include <utility>

namespace gr::noncoherent::virtual_usrp {

transmitter::transmitter(std::shared_ptr<radio> shared,
                         std::vector<port> ports,
                         bool sc16,
                         std::size_t packet)
    : d_radio(std::move(shared)),
      d_ports(std::move(ports)),
      d_sc16(sc16),
      d_packet(packet),
      d_capture(d_radio->args, d_ports.size())
{
}

transmitter::~transmitter()
{
    try {
        const std::lock_guard lock(d_radio->mutex);
        if (d_in_burst) {
            fault("no end of burst");
            end_burst();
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
            d_capture.save();
        } else if (metadata.start_of_burst) {
            d_announced = metadata;
        }
        return 0;
    }

    if (d_radio->args.realtime) {
        const double wait = d_busy_until - d_radio->clock.now() - d_radio->args.buffer;
        lock.unlock();
        std::this_thread::sleep_for(
            std::chrono::duration<double>(std::min(wait, timeout)));
        if (wait > timeout)
            return 0;
        lock.lock();
    }

    uhd::tx_metadata_t flags = metadata;
    if (const auto announced = std::exchange(d_announced, std::nullopt)) {
        flags = flags.has_time_spec ? flags : *announced;
        flags.start_of_burst = true;
    }
    if (d_in_burst && flags.start_of_burst) {
        fault("no end of burst");
        end_burst();
    }
    if (!d_in_burst) {
        begin_burst(flags);
    } else if (d_radio->args.realtime && !d_dropping &&
               d_radio->clock.now() > d_busy_until) {
        fault("underflow");
        UHD_LOG_FASTPATH("U")
        post(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW);
        idle_until(d_radio->clock.now());
    }
    if (!d_dropping)
        emit(buffers, count);
    if (metadata.end_of_burst)
        end_burst();
    return count;
}

void transmitter::begin_burst(const uhd::tx_metadata_t& metadata)
{
    if (!metadata.start_of_burst)
        fault("no start of burst");
    if (!metadata.has_time_spec && d_ports.size() > 1)
        fault("several channels with no time to align them");

    // Unpaced, only a time stamp puts silence between bursts.
    const bool follows_on = !d_radio->args.realtime && d_radio->bursts > 0;
    const double earliest = std::max(d_busy_until, d_radio->clock.deadline());
    double instant = follows_on ? d_busy_until : earliest;
    if (metadata.has_time_spec)
        instant = d_radio->clock.instant_of(d_ports[0].board, metadata.time_spec);

    d_in_burst = true;
    d_dropping = metadata.has_time_spec && instant < earliest - 0.5 / d_radio->tx_rate;
    if (d_dropping) {
        fault("late");
        UHD_LOG_FASTPATH("L")
        post(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR);
        return;
    }
    idle_until(instant);
    d_capture.begin_burst(d_radio->tx_rate, d_radio->tx_frequency);
}

void transmitter::end_burst()
{
    if (!d_dropping) {
        std::string faults;
        for (const std::string& what : d_faults)
            faults += (faults.empty() ? "" : "; ") + what;
        d_capture.end_burst(faults);
        d_radio->bursts++;
        post(uhd::async_metadata_t::EVENT_CODE_BURST_ACK);
    }
    d_faults.clear();
    d_in_burst = false;
}

void transmitter::idle_until(double instant)
{
    constexpr double longest_silence = 1; // seconds: a slow beacon must not fill the disk
    const double idle = std::clamp(instant - d_busy_until, 0.0, longest_silence);
    d_capture.write_silence(std::llround(idle * d_radio->tx_rate));
    d_busy_until = instant;
}

void transmitter::emit(const buffs_type& buffers, std::size_t count)
{
    std::vector<std::vector<sample>> channels(d_ports.size(), std::vector<sample>(count));
    bool clipped = false;
    for (std::size_t i = 0; i < channels.size(); i++) {
        const std::span parts(reinterpret_cast<float*>(channels[i].data()), 2 * count);
        if (d_sc16) {
            volk_16i_s32f_convert_32f(parts.data(),
                                      static_cast<const std::int16_t*>(buffers[i]),
                                      full_scale, parts.size());
            continue;
        }
        std::copy_n(static_cast<const float*>(buffers[i]), parts.size(), parts.begin());
        for (float& part : parts) {
            if (!(std::abs(part) <= 1)) {
                part = std::isnan(part) ? 0 : std::copysign(1.0F, part);
                clipped = true;
            }
        }
    }
    if (clipped)
        fault("clipped");
    d_capture.write(channels);
    d_busy_until += count / d_radio->tx_rate;
}

void transmitter::fault(const std::string& what)
{
    d_radio->burst_faults += d_faults.insert(what).second;
    if (d_logged.insert(what).second)
        UHD_LOGGER_WARNING(product)
            << "Transmit burst " << d_radio->bursts << ": " << what;
}

void transmitter::post(uhd::async_metadata_t::event_code_t code)
{
    d_radio->post(code, d_radio->clock.time_at(d_ports[0].board, d_busy_until));
}

bool transmitter::recv_async_msg(uhd::async_metadata_t& event, double timeout)
{
    return d_radio->next_event(event, timeout);
}

} // namespace gr::noncoherent::virtual_usrp
