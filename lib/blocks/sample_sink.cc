// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sample_sink.h"
#include "blocks/ports.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace gr::noncoherent {

sample_sink::sample_sink(const std::string& name,
                         const link_format& format,
                         int antennas,
                         const receiver_settings& settings,
                         bool live)
    : gr::block(name,
                complex_ports(in_range("num_antennas", antennas, 1, max_antennas)),
                complex_ports(0)),
      d_frame(waveform_of(format).frame_samples()),
      d_finding(*this, d_logger, waveform_of(format), sync_options_of(settings)),
      d_decoding(*this, d_logger, format, settings, live)
{
    set_max_noutput_items(1);
}

/// The scheduler makes a block's input buffers twice as long as its decimation. But it
/// calls one without outputs only once that many items wait, so start() takes this back.
bool sample_sink::check_topology(int inputs, int)
{
    const long frames = d_decoding.frames_to_buffer(sizeof(cfloat) * inputs * d_frame);
    const long ahead = frame_finder::orders_ahead * d_frame;
    set_relative_rate(2, std::max(frames * d_frame + ahead,
                                  d_finding.sync().longest_view() + 2 * d_frame));
    d_finding.check_topology();
    return true;
}

bool sample_sink::start()
{
    set_relative_rate(1, 1);
    d_finding.start();
    return true;
}

/// The workers must have left the input buffers before anything happens to those.
bool sample_sink::stop()
{
    d_finding.sync().rest();
    while (receiver().in_hand() > 0) {
        received_frame frame = d_decoding.receiver().collect();
        publish(frame);
    }
    return true;
}

void sample_sink::forecast(int, gr_vector_int& required)
{
    if (receiver().in_hand() > 0)
        std::ranges::fill(required, 0);
    else
        d_finding.forecast(required);
}

int sample_sink::general_work(int,
                              gr_vector_int& available,
                              gr_vector_const_void_star& inputs,
                              gr_vector_void_star&)
{
    const stream_view view = d_finding.begin_work(available, inputs);
    const bool exhausted = d_decoding.receiver().run(
        d_finding.sync(), view,
        [&](const located_frame& frame) {
            d_finding.count(true, view);
            return d_decoding.admit(view.end - frame.end, d_frame);
        },
        [this](received_frame& frame) { publish(frame); }, decoding_stage::patience);
    if (exhausted)
        d_finding.count(false, view);
    d_finding.end_work(view, receiver().oldest_needed());
    return 0;
}

void sample_sink::publish(received_frame& frame)
{
    if (frame.synced)
        frame.facts = d_finding.describe(*frame.synced);
    d_decoding.publish(frame);
}

} // namespace gr::noncoherent
