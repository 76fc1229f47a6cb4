// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_sink.h"
#include "support/require.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <unistd.h>

#include <algorithm>
#include <tuple>

namespace gr::noncoherent {

namespace {

/// How far a live decoder has fallen behind.
enum class backlog {
    none,
    growing,  ///< half its input buffer waits: do less on each frame
    critical, ///< the buffer is about to block the radio: skip a frame
};

/// @param waiting  items on the block's input
/// @param normal   as many as it takes at once, which are never a backlog
backlog backlog_of(const gr::block& decoder, int waiting, int normal)
{
    const int capacity = decoder.detail()->input(0)->max_possible_items_available();
    if (waiting <= normal || 2 * waiting <= capacity)
        return backlog::none;
    const bool full = capacity - waiting < decoder.output_multiple();
    return full || 4 * waiting > 3 * capacity ? backlog::critical : backlog::growing;
}

} // namespace

frame_sink::frame_sink(const std::string& name,
                       const link_format& format,
                       int antennas,
                       const receiver_settings& settings,
                       bool live)
    : gr::sync_block(name, inputs(format, antennas), complex_ports(0)),
      d_window(waveform_of(format).frame_symbols()),
      d_elements(waveform_of(format).frame_elements()),
      d_live(live),
      d_receiver(format, antennas, settings),
      d_pictures(waveform_of(format))
{
    set_output_multiple(d_window);
    for (int user = 0; user < num_users_of(format); ++user)
        d_user_packets.push_back(add_port("packets" + std::to_string(user)));
}

io_signature::sptr frame_sink::inputs(const link_format& format, int antennas)
{
    return complex_ports(in_range("num_antennas", antennas, 1, max_antennas),
                         waveform_of(format).settings().carriers);
}

long frame_sink::frames_to_buffer() const
{
    // Frames must be able to wait for every thread; live, also through a stall of the
    // host.
    const long frame_bytes =
        sizeof(cfloat) * input_signature()->max_streams() * d_elements;
    return std::min<long>(2 * d_receiver.threads() + (d_live ? 48 : 2),
                          std::max(4L, (64L << 20) / frame_bytes));
}

bool frame_sink::start()
{
#ifdef __linux__
    // When the cores are all busy, the radio and the synchroniser must come first. Frames
    // then wait here, where they can be shed. On Linux this affects only the block's
    // thread, which ends with the run, and those that it starts.
    if (d_live)
        std::ignore = nice(8);
#endif
    return true;
}

int frame_sink::work(int items, gr_vector_const_void_star& inputs, gr_vector_void_star&)
{
    const int batch = d_receiver.threads();
    const backlog load =
        d_live ? backlog_of(*this, items, d_window * batch) : backlog::none;
    if (load == backlog::critical) {
        d_log.warn(
            "the CPU cannot keep up, so frames are being skipped; lower the sample rate");
        d_receiver.count_shed();
        return d_window;
    }

    // One batch to a call, so that its room is soon free.
    std::vector<found_frame> frames(std::min(items / d_window, batch));
    for (size_t f = 0; f < frames.size(); ++f)
        frames[f] = {advanced(planes_of(inputs), f * d_elements), facts_of(f)};
    d_receiver.decode(frames, load == backlog::growing, [&](const received_frame& frame) {
        publish(frame, frame.telemetry());
    });
    return frames.size() * d_window;
}

/// The value of a frame's tag "frame"; an empty dictionary if it has none.
pmt::pmt_t frame_sink::facts_of(size_t frame)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, frame * d_window, frame * d_window + 1, d_frame_key);
    return !tags.empty() && is_dictionary(tags[0].value) ? tags[0].value
                                                         : pmt::make_dict();
}

void frame_sink::publish(const received_frame& frame, const pmt::pmt_t& telemetry)
{
    if (frame.hurried && !frame.result.ok())
        d_log.warn("the CPU is falling behind, so weak frames are given up early");
    for (const auto& [user, bytes] : frame.packets) {
        const pmt::pmt_t pdu = make_pdu(dictionary(telemetry).add("user", user), bytes);
        message_port_pub(d_packets, pdu);
        if (std::cmp_less(user, d_user_packets.size())) // a header may name more users
            message_port_pub(d_user_packets[user], pdu);
    }
    message_port_pub(d_telemetry, telemetry);
    if (connected(d_monitor))
        message_port_pub(
            d_monitor, d_pictures.describe(frame, frame.picture(telemetry, d_elements)));
}

pmt::pmt_t frame_sink::add_port(const std::string& name)
{
    message_port_register_out(pmt::mp(name));
    return pmt::mp(name);
}

} // namespace gr::noncoherent
