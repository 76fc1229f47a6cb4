// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"
#include "support/require.h"

#include <gnuradio/noncoherent/ladder.h>

#include <cmath>
#include <cstdint>
#include <string>

namespace gr::noncoherent {

frame_source::frame_source(std::shared_ptr<frame_transmitter> transmitter,
                           const queue_plan& users,
                           const burst_style& style)
    : d_transmitter(std::move(transmitter)),
      d_queues(*this,
               d_logger,
               users,
               d_transmitter->frame().settings().on_air_format,
               d_limit),
      d_bursts(d_transmitter->frame(), d_transmitter->channels(), style)
{
    for (int port = 0; port < output_signature()->max_streams(); ++port)
        set_min_output_buffer(port, 4L * d_transmitter->frame().frame_samples());
    message_port_register_in(d_rate);
    set_msg_handler(d_rate, [this](const pmt::pmt_t& command) { obey(command); });
}

void frame_source::set_rate(int order, double code_rate)
{
    const std::lock_guard lock(d_mutex);
    d_transmitter->set_rate(order, code_rate);
}

void frame_source::set_mode(int mode)
{
    const link_mode& rung = ladder()[in_range("mode", mode, 0, ladder().size() - 1)];
    set_rate(rung.order, rung.code_rate);
}

void frame_source::set_queue_limit(double seconds)
{
    d_limit.seconds = in_range("the queue limit in seconds", seconds, 0, 1e6);
}

void frame_source::set_grid_period(std::uint64_t period)
{
    const std::lock_guard lock(d_mutex);
    const size_t frame = d_transmitter->frame().frame_samples();
    require(period == 0 || period >= frame,
            "a grid's period of " + std::to_string(period) +
                " samples cannot hold a frame of " + std::to_string(frame));
    d_bursts.set_grid_period(period);
}

/// A command is a mode, or a dictionary or a pair with "mode", "order" or "code_rate".
void frame_source::obey(const pmt::pmt_t& command)
{
    d_log.handle([&] {
        pmt::pmt_t entries = command;
        if (!is_dictionary(command))
            entries = pmt::is_pair(command)
                          ? pmt::dict_add(pmt::make_dict(), pmt::car(command),
                                          pmt::cdr(command))
                          : dictionary().add("mode", command);
        const auto number = [&](const char* key) {
            return number_in(pmt::dict_ref(entries, pmt::mp(key), pmt::PMT_NIL));
        };
        const auto whole = [&](const char* key) -> std::optional<int> {
            const auto value = number(key);
            return value ? std::optional<int>(std::lround(in_range(key, *value, 0, 1000)))
                         : std::nullopt;
        };
        if (const auto mode = whole("mode"))
            return set_mode(*mode);
        require(number("order") || number("code_rate"),
                "a rate needs a number for mode, order or code_rate");
        const std::lock_guard lock(d_mutex);
        d_transmitter->set_rate(whole("order"), number("code_rate"));
    });
}

bool frame_source::check_topology(int, int)
{
    forget_buffer_sizes(*this);
    d_unread.save(*this);
    return true;
}

bool frame_source::start()
{
    d_unread.restore(*this);
    if (d_queues.restart())
        d_bursts.abandon_burst();
    return true;
}

int frame_source::work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs)
{
    int done = 0;
    while (done < room && (!d_bursts.empty() || begin_frame()))
        done += d_bursts.write(*this, planes_of(outputs), done, room - done);
    // The scheduler ends a finished block only once it makes no more output.
    return done > 0 || finished() ? done : d_bursts.fill_pause(planes_of(outputs), room);
}

bool frame_source::begin_frame()
{
    if (!d_queues.ready() || !can_encode())
        return false;
    while (const auto command = delete_head_nowait(d_rate))
        obey(command);
    if (const pmt::pmt_t mode = d_queues.wanted_mode())
        obey(mode);

    const std::lock_guard lock(d_mutex);
    shared_frame frame = d_queues.next(d_transmitter->content_bytes());
    const size_t samples =
        d_transmitter->modulate(std::move(frame.contents), d_bursts.room_for_frame());
    d_bursts.add_frame(samples, frame.more, frame.tx_time);
    ++d_frames;
    return true;
}

} // namespace gr::noncoherent
