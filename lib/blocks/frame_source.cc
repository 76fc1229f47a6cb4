// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"

namespace gr::noncoherent {

frame_source::frame_source(const waveform& format, const queue_plan& users)
    : d_frame_samples(format.frame_samples()),
      d_modulator(format.settings()),
      d_queues(*this, d_logger, users),
      d_bursts(format, output_signature()->max_streams())
{
    for (int port = 0; port < output_signature()->max_streams(); ++port)
        set_min_output_buffer(port, 4L * format.frame_samples());
}

bool frame_source::start()
{
    if (d_queues.restart())
        d_bursts.abandon_burst();
    return true;
}

int frame_source::work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs)
{
    int done = 0;
    while (done < room && (!d_bursts.empty() || begin_frame()))
        done += d_bursts.write(*this, planes_of(outputs), done, room - done);
    return done;
}

bool frame_source::begin_frame()
{
    const auto frame = can_encode() ? d_queues.next() : std::nullopt;
    if (!frame)
        return false;
    d_samples = d_bursts.next_frame(frame->more, frame->tx_time);
    encode(frame->contents);
    ++d_frames;
    return true;
}

void frame_source::send(size_t port, std::span<const cfloat> cells)
{
    d_modulator.modulate(cells, d_samples[port]);
}

void frame_source::silence(size_t port)
{
    std::fill_n(d_samples[port], d_frame_samples, 0);
}

} // namespace gr::noncoherent
