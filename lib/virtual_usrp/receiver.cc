// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/receiver.h"
#include "virtual_usrp/models.h"

#include <uhd/exception.hpp>
#include <uhd/utils/log.hpp>
#include <volk/volk.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <memory>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

namespace gr::noncoherent::virtual_usrp {

namespace {

/// Samples. On the air, a sample counts as received this long before its successor is
/// taken. Times that fall exactly on a sample are then safe from rounding.
constexpr double early_arrival = 0.25;

} // namespace

receiver::receiver(std::shared_ptr<radio> shared,
                   std::vector<port> ports,
                   bool sc16,
                   std::size_t packet)
    : d_radio(std::move(shared)),
      d_ports(std::move(ports)),
      d_sc16(sc16),
      d_packet(packet),
      d_position(d_radio->args.skip),
      d_end(d_position),
      d_full_at(never),
      d_anchor(d_position),
      d_rate(d_radio->rx_rate)
{
    d_radio->has_receiver = true;
    if (!d_radio->air)
        for (const port& p : d_ports)
            d_playbacks.try_emplace(p.board, d_radio->args);
}

receiver::~receiver()
{
    const std::lock_guard lock(d_radio->mutex);
    d_radio->clock.release();
    if (d_radio->air && d_position < d_end)
        d_radio->air->hold(false);
}

double receiver::instant_at(std::int64_t position) const
{
    return d_anchor_instant + (position - d_anchor) / d_rate;
}

std::int64_t receiver::position_at(double instant) const
{
    const double samples = (instant - d_anchor_instant) * d_rate;
    return d_anchor + std::llround(std::clamp<double>(samples, -never, never));
}

/// The position up to which samples exist by now.
std::int64_t receiver::arrived() const
{
    if (d_radio->air) // position_at() rounds to the nearest
        return position_at(d_radio->air->heard() + (early_arrival - 0.499) / d_rate);
    return d_radio->args.realtime ? position_at(d_radio->clock.now()) : never;
}

/// How many samples the device holds for a reader that is late.
std::int64_t receiver::buffered() const
{
    const std::int64_t asked = std::llround(d_radio->args.buffer * d_rate);
    // The rest of a ring is for the air to write in while the oldest samples are read.
    return d_radio->air ? std::min<std::int64_t>(asked, ring_length * 3 / 4) : asked;
}

void receiver::issue_stream_cmd(const uhd::stream_cmd_t& command)
{
    using mode = uhd::stream_cmd_t;
    const std::lock_guard lock(d_radio->mutex);
    timebase& clock = d_radio->clock;

    if (command.stream_mode == mode::STREAM_MODE_STOP_CONTINUOUS) {
        const double instant =
            command.stream_now ? clock.deadline()
                               : clock.instant_of(d_ports[0].board, command.time_spec);
        d_end = std::clamp(position_at(instant), d_position, d_end);
        d_chained = false;
        if (d_radio->air)
            d_radio->air->hold(false);
    } else {
        if (command.stream_now && d_ports.size() > 1)
            throw uhd::runtime_error("Several channels cannot be aligned by a command to "
                                     "stream now: give the command a time");
        if (d_position == d_end && !d_chained)
            start(command);
        if (!d_late) {
            const bool endless =
                command.stream_mode == mode::STREAM_MODE_START_CONTINUOUS;
            const auto count = std::min<std::uint64_t>(command.num_samps, never);
            d_end = endless ? never : std::min<std::int64_t>(d_end + count, never);
            d_chained = command.stream_mode == mode::STREAM_MODE_NUM_SAMPS_AND_MORE;
        }
    }
    move_to(d_position);
    d_radio->commanded.notify_all();
    if (d_radio->air)
        d_radio->air->wake();
}

/// Each board starts when its own counter reaches the commanded time. If the counters
/// disagree, samples with equal time stamps were taken at different instants.
void receiver::start(const uhd::stream_cmd_t& command)
{
    timebase& clock = d_radio->clock;
    if (d_radio->air) { // first, so that the air serves every step after the deadline
        d_radio->air->side(direction::receive).ports = port_mask(indices_of(d_ports));
        d_radio->air->hold(true);
    }
    const double deadline = clock.deadline();
    const auto instant_on = [&](int board) {
        return command.stream_now ? deadline : clock.instant_of(board, command.time_spec);
    };
    d_rate = d_radio->rx_rate;
    d_anchor = d_position;
    d_anchor_instant = instant_on(d_ports[0].board);
    d_full_at = never;
    d_late = false;
    for (const port& p : d_ports) {
        d_late |= instant_on(p.board) < deadline;
        d_skews[p.board] = position_at(instant_on(p.board)) - d_anchor;
    }
    if (d_radio->air)
        d_anchor_instant = std::ceil(d_anchor_instant * d_rate - early_arrival) / d_rate;
}

/// Moves the stream on, and with it the clock when nothing else paces that.
void receiver::move_to(std::int64_t position)
{
    const std::int64_t length =
        d_radio->air ? never : d_playbacks.begin()->second.length();
    d_position = position;
    d_end = std::max(std::min({d_end, length, d_radio->args.stall_at.value_or(never)}),
                     position);
    d_radio->played_out = position >= length;
    if (d_radio->air && d_position == d_end && !d_chained)
        d_radio->air->hold(false);
    if (d_radio->args.realtime)
        return;
    if (d_position < d_end || d_chained)
        d_radio->clock.hold(instant_at(position));
    else
        d_radio->clock.release();
}

/// The next samples that will not reach the host. The present one may be among them.
stretch receiver::next_loss(bool reader_waits)
{
    const settings& args = d_radio->args;
    const std::int64_t length = args.overflow_length;
    std::int64_t begin = never;
    const auto listed = std::upper_bound(args.overflow_at.begin(), args.overflow_at.end(),
                                         d_position - length);
    if (listed != args.overflow_at.end())
        begin = *listed;
    if (const std::int64_t period = args.overflow_every) {
        const std::int64_t past = std::max<std::int64_t>(d_position - length, 0) / period;
        begin = std::min(begin, (past + 1) * period);
    }
    const stretch recorded = d_radio->air
                                 ? stretch{never, never}
                                 : d_playbacks.begin()->second.next_gap(d_position);
    const stretch planned =
        recorded.begin < begin ? recorded : stretch{begin, begin + length};

    // A late reader first gets what the buffer held. Sampling resumes once that is read.
    // The air has written over it by then. A reader that waits empties the buffer
    // meanwhile.
    if (args.realtime && (!reader_waits || d_radio->air || d_full_at != never)) {
        const std::int64_t now = arrived();
        const std::int64_t full = d_position + buffered() + 1;
        if (now > full)
            d_full_at = std::min(d_full_at, d_radio->air ? d_position : full);
        if (d_full_at <= planned.begin && d_full_at != never)
            return {d_full_at, std::max(now, d_position)};
    }
    return planned;
}

std::size_t receiver::recv(const buffs_type& buffers,
                           std::size_t capacity,
                           uhd::rx_metadata_t& metadata,
                           double timeout,
                           bool one_packet)
{
    using seconds = std::chrono::duration<double>;
    const auto called = std::chrono::steady_clock::now();
    std::int64_t wanted = one_packet ? std::min(capacity, d_packet) : capacity;
    std::unique_lock lock(d_radio->mutex);
    if (d_radio->air)
        wanted = std::min(wanted, buffered() / 2 + 1);
    metadata.reset();

    for (bool waited = false; !std::exchange(d_late, false); waited = true) {
        if (d_rate != d_radio->rx_rate) {
            d_anchor_instant = instant_at(d_position);
            d_anchor = d_position;
            d_rate = d_radio->rx_rate;
        }
        const double instant = instant_at(d_position);
        double wait =
            timeout - seconds(std::chrono::steady_clock::now() - called).count();

        if (d_position < d_end) {
            metadata.has_time_spec = true;
            metadata.time_spec = d_radio->clock.time_at(d_ports[0].board, instant);
            const stretch lost = next_loss(waited);
            if (lost.begin <= d_position) {
                d_full_at = never;
                move_to(std::min(lost.end, d_end));
                UHD_LOG_FASTPATH("O")
                metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
                return 0;
            }
            const std::int64_t retune = std::max(
                position_at(d_radio->settle(instant + 0.5 / d_rate)), d_position + 1);
            const std::int64_t goal =
                std::min({d_position + wanted, d_end, lost.begin, retune});
            const std::int64_t ready = std::min(goal, arrived());
            // In lock step, the wall clock must not decide how the stream is cut up.
            const bool cut_short =
                wait <= 0 && !(d_radio->air && d_radio->air->in_lock_step());
            if (ready == goal || (cut_short && ready > d_position)) {
                const std::size_t count = ready - d_position;
                deliver(buffers, count);
                metadata.start_of_burst = d_position == d_anchor;
                metadata.end_of_burst = ready == d_end && !d_chained;
                move_to(ready);
                return count;
            }
            if (d_radio->air) {
                d_radio->air->await(instant_at(goal) - early_arrival / d_rate, wait,
                                    lock);
                if (wait > 0)
                    continue;
            }
            wait = std::min(wait, (goal - ready) / d_rate);
        }
        if (wait <= 0) {
            metadata.reset();
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
            return 0;
        }
        d_radio->commanded.wait_for(lock, seconds(wait));
    }
    metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND;
    return 0;
}

/// One antenna's next `count` samples, with `reach` more on each side.
const sample*
receiver::load(port where, int antenna, std::size_t count, std::size_t reach)
{
    if (!d_radio->air)
        return d_playbacks.at(where.board).channel(antenna);
    // What lies ahead has not been heard yet, so a filter delays the stream.
    d_from_air.resize(count + 2 * reach);
    d_radio->air->read(antenna, std::llround(instant_at(d_position) * d_rate) - 2 * reach,
                       d_from_air.data(), d_from_air.size());
    return d_from_air.data();
}

void receiver::deliver(const buffs_type& buffers, std::size_t count)
{
    if (d_radio->args.imitates == model::n310 &&
        std::exchange(d_response_rate, d_rate) != d_rate)
        d_response = decimator_response(std::lround(d_radio->master_clock_rate / d_rate));
    const std::size_t reach = d_response.size() / 2;
    for (auto& [board, source] : d_playbacks)
        source.load(d_position + d_skews[board] - reach, count + 2 * reach);

    std::vector<sample> filtered, turned;
    for (std::size_t i = 0; i < d_ports.size(); i++) {
        const int antenna =
            d_radio->connectors.try_emplace(d_ports[i].index, d_ports[i].index)
                .first->second;
        const sample* samples = load(d_ports[i], antenna, count, reach);
        if (!d_response.empty()) {
            filtered.resize(count);
            for (std::size_t k = 0; k < count; k++)
                filtered[k] = std::inner_product(d_response.begin(), d_response.end(),
                                                 samples + k, sample());
            samples = filtered.data();
        }
        if (const auto phase = d_radio->phases.find(d_ports[i].index);
            phase != d_radio->phases.end()) {
            turned.resize(count);
            std::transform(samples, samples + count, turned.begin(),
                           [&](sample x) { return x * phase->second; });
            samples = turned.data();
        }
        if (d_sc16)
            volk_32f_s32f_convert_16i(static_cast<std::int16_t*>(buffers[i]),
                                      reinterpret_cast<const float*>(samples), full_scale,
                                      2 * count);
        else
            std::copy_n(samples, count, static_cast<sample*>(buffers[i]));
    }
}

} // namespace gr::noncoherent::virtual_usrp
