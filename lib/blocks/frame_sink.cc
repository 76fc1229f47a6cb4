// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_sink.h"
#include "blocks/ports.h"
#include "support/require.h"

#include <vector>

namespace gr::noncoherent {

frame_sink::frame_sink(const std::string& name,
                       const link_format& format,
                       int antennas,
                       const receiver_settings& settings,
                       bool live)
    : gr::sync_block(name, inputs(format, antennas), complex_ports(0)),
      d_window(waveform_of(format).frame_symbols()),
      d_elements(waveform_of(format).frame_elements()),
      d_stage(*this, d_logger, format, settings, live)
{
    set_output_multiple(d_window);
}

io_signature::sptr frame_sink::inputs(const link_format& format, int antennas)
{
    return complex_ports(in_range("num_antennas", antennas, 1, max_antennas),
                         waveform_of(format).settings().carriers);
}

/// The workers must have left the input buffers before anything happens to those.
bool frame_sink::stop()
{
    consume_each(publish_finished(true));
    return true;
}

int frame_sink::work(int items, gr_vector_const_void_star& inputs, gr_vector_void_star&)
{
    for (int f = d_shed.size(); f < items / d_window && d_stage.has_room(); ++f) {
        const auto orders = d_stage.admit(items - (f + 1) * d_window, d_window);
        d_shed.push_back(!orders);
        if (orders)
            d_stage.receiver().submit(
                found_frame{advanced(planes_of(inputs), f * d_elements), facts_of(f)},
                *orders);
    }
    d_stage.receiver().ready(decoding_stage::patience);
    return publish_finished(false);
}

/// Returns how many items are done with.
int frame_sink::publish_finished(bool wait)
{
    int items = 0;
    for (; !d_shed.empty() && (d_shed.front() || wait || receiver().ready());
         d_shed.pop_front(), items += d_window)
        if (!d_shed.front())
            d_stage.publish(d_stage.receiver().collect());
    return items;
}

/// The value of a frame's tag "frame"; an empty dictionary if it has none.
pmt::pmt_t frame_sink::facts_of(size_t frame)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, frame * d_window, frame * d_window + 1, d_frame_key);
    return !tags.empty() && is_dictionary(tags[0].value) ? tags[0].value
                                                         : pmt::make_dict();
}

} // namespace gr::noncoherent
