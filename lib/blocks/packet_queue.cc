// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_queue.h"
#include "packets/packets.h"
#include "support/require.h"

namespace gr::noncoherent {

namespace {

/// Message ports have no back-pressure, so a sender that outruns the radio must lose
/// packets somewhere. Each is charged a kilobyte for its upkeep.
constexpr size_t max_queued_bytes = size_t{256} << 20;

size_t charge_for(const pmt::pmt_t& pdu) { return pdu_bytes(pdu).size() + 1024; }

bool announces_more(const pmt::pmt_t& pdu)
{
    return pmt::dict_ref(pmt::car(pdu), pmt::mp("more"), pmt::PMT_F) == pmt::PMT_T;
}

} // namespace

packet_queue::packet_queue(gr::block& owner,
                           logger_ptr logger,
                           size_t content_bytes,
                           const std::string& in_port,
                           const std::string& out_port)
    : d_owner(owner),
      d_log(std::move(logger)),
      d_content_bytes(content_bytes),
      d_in(pmt::mp(in_port)),
      d_out(pmt::mp(out_port))
{
    owner.message_port_register_in(d_in);
    owner.message_port_register_out(d_out);
    owner.set_msg_handler(d_in, [this](const pmt::pmt_t& message) { accept(message); });
}

void packet_queue::accept(const pmt::pmt_t& message)
{
    d_log.handle([&] {
        require_range("the length of a packet", pdu_bytes(message).size(), 1,
                      max_packet_bytes);
        require(d_queued_bytes < max_queued_bytes,
                "256 MB of packets are already waiting to be sent");
        d_queued_bytes += charge_for(message);
        d_packets.push_back(message);
        d_promised = announces_more(message);
    });
}

bool packet_queue::ready()
{
    // The scheduler can see a sender's end before its last messages, so fetch those here.
    while (const auto message = d_owner.delete_head_nowait(d_in))
        accept(message);
    return !d_frames.empty() || !d_packets.empty();
}

std::optional<queued_frame> packet_queue::next()
{
    if (!ready())
        return std::nullopt;
    if (d_frames.empty()) {
        const pmt::pmt_t pdu = d_packets.front(), metadata = pmt::car(pdu);
        d_packets.pop_front();
        d_queued_bytes -= charge_for(pdu);
        for (auto& content : split_packet(pdu_bytes(pdu), d_content_bytes))
            d_frames.push_back({std::move(content), true, nullptr});
        d_frames.front().tx_time = pmt::dict_ref(metadata, pmt::mp("tx_time"), nullptr);
        d_frames.back().more = announces_more(pdu);
        d_owner.message_port_pub(d_out, dictionary().add("bytes", pdu_bytes(pdu).size()));
    }
    queued_frame frame = std::move(d_frames.front());
    d_frames.pop_front();
    return frame;
}

} // namespace gr::noncoherent
