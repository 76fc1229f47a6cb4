// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"

namespace gr::noncoherent {

frame_source::frame_source(const waveform& format,
                           const std::shared_ptr<frame_encoder>& encoder,
                           const queue_plan& users,
                           const burst_style& style)
    : d_transmitter(format, encoder),
      d_queues(*this, d_logger, users, encoder->content_bytes()),
      d_bursts(format, encoder->channels(), style)
{
    for (int port = 0; port < output_signature()->max_streams(); ++port)
        set_min_output_buffer(port, 4L * format.frame_samples());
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
    const auto frame = can_encode() ? d_queues.next() : std::nullopt;
    if (!frame)
        return false;
    d_transmitter.modulate(frame->contents,
                           d_bursts.next_frame(frame->more, frame->tx_time));
    ++d_frames;
    return true;
}

} // namespace gr::noncoherent
