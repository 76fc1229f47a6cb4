// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_stage.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <utility>
#include <variant>

namespace gr::noncoherent {

namespace {

/// Frames that can wait for a live receiver through a stall of the host, if they fit in
/// so many bytes.
constexpr long live_backlog = 128, most_backlog_bytes = 64L << 20;

/// The frame that is being found, and the one that is being written.
constexpr long least_backlog = 4;

/// False if the front end has filtered a frame or turned its antennas. The frame's
/// channel is then not the one that the array would send through.
bool is_of_the_antennas(const pmt::pmt_t& telemetry)
{
    const auto entry = [&](const char* key) {
        return pmt::dict_ref(telemetry, pmt::mp(key), pmt::PMT_NIL);
    };
    return pmt::to_long(entry("filter_taps")) == 0 &&
           std::ranges::all_of(pmt::f32vector_elements(entry("antenna_offsets")),
                               [](float offset) { return offset == 0; });
}

} // namespace

decoding_stage::decoding_stage(gr::block& owner,
                               logger_ptr log,
                               const link_format& format,
                               const receiver_settings& settings,
                               bool live)
    : d_owner(owner),
      d_live(live),
      d_receiver(format, owner.input_signature()->max_streams(), settings, live),
      d_pictures(waveform_of(format)),
      d_log(std::move(log))
{
    for (int user = 0; user < num_users_of(format); ++user)
        d_user_packets.push_back(add_port("packets" + std::to_string(user)));
    if (std::holds_alternative<tdd_format>(format))
        d_channel = add_port("channel");
}

long decoding_stage::frames_to_buffer(long frame_bytes) const
{
    const long backlog =
        d_live ? std::min(live_backlog, most_backlog_bytes / frame_bytes) : 0;
    return static_cast<long>(d_receiver.capacity()) + std::max(least_backlog, backlog);
}

std::optional<frame_orders> decoding_stage::admit(int64_t waiting, int64_t frame)
{
    const int64_t buffer = d_owner.detail()->input(0)->max_possible_items_available();
    const int64_t backlog =
        d_live && waiting >= frame
            ? waiting + frame * static_cast<int64_t>(d_receiver.in_hand() + 1)
            : 0;
    if (4 * backlog > 3 * buffer) {
        d_log.warn(
            "the CPU cannot keep up, so frames are being skipped; lower the sample rate");
        d_receiver.count_shed();
        return std::nullopt;
    }
    return frame_orders{2 * backlog > buffer, connected(d_monitor),
                        d_channel && connected(d_channel)};
}

void decoding_stage::publish(const received_frame& frame)
{
    const pmt::pmt_t telemetry = frame.telemetry();
    if (frame.hurried && !frame.result.ok())
        d_log.warn("the CPU is falling behind, so weak frames are given up early");
    if (!frame.channel.empty() && is_of_the_antennas(telemetry))
        d_owner.message_port_pub(
            d_channel, pmt::cons(telemetry, pmt::init_c32vector(frame.channel.size(),
                                                                frame.channel)));
    for (const auto& [user, bytes] : frame.packets) {
        const pmt::pmt_t pdu = make_pdu(dictionary(telemetry).add("user", user), bytes);
        d_owner.message_port_pub(d_packets, pdu);
        if (std::cmp_less(user, d_user_packets.size())) // a header may name more users
            d_owner.message_port_pub(d_user_packets[user], pdu);
    }
    d_owner.message_port_pub(d_telemetry, telemetry);
    if (frame.preamble.planes() > 0)
        d_owner.message_port_pub(d_monitor, d_pictures.describe(frame, telemetry));
}

pmt::pmt_t decoding_stage::add_port(const std::string& name)
{
    d_owner.message_port_register_out(pmt::mp(name));
    return pmt::mp(name);
}

bool decoding_stage::connected(const pmt::pmt_t& port) const
{
    return !pmt::is_null(d_owner.message_subscribers(port));
}

} // namespace gr::noncoherent
