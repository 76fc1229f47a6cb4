// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_queue.h"
#include "support/require.h"

#include <stdexcept>
#include <utility>

namespace gr::noncoherent {
namespace {

/// Message ports have no back-pressure, so a sender that outruns the radio must lose
/// packets somewhere. Each is charged a kilobyte for its upkeep.
constexpr size_t max_queued_bytes = size_t{256} << 20;

/// A queue of this many packets and seconds is growing: the senders that wait for "sent"
/// keep fewer ahead.
constexpr size_t worrying_packets = 64;
constexpr double worrying_seconds = 1;

size_t charge_for(const pmt::pmt_t& pdu) { return pdu_bytes(pdu).size() + 1024; }

pmt::pmt_t entry(const pmt::pmt_t& pdu, const char* key)
{
    return pmt::dict_ref(pmt::car(pdu), pmt::mp(key), nullptr);
}

} // namespace

packet_queue::packet_queue(gr::block& owner,
                           logger_ptr logger,
                           int on_air_format,
                           queue_limit& limit,
                           const std::string& in_port,
                           const std::string& out_port)
    : d_owner(owner),
      d_log(std::move(logger)),
      d_limit(limit),
      d_packs(on_air_format == 2),
      d_packer(on_air_format),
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
        drop_late_packets();
        if (d_queued_bytes >= max_queued_bytes) {
            ++d_limit.dropped;
            throw std::length_error("256 MB of packets are already waiting to be sent");
        }
        d_queued_bytes += charge_for(message);
        d_packets.push_back({message, clock::now()});
        d_promised = entry(message, "more") == pmt::PMT_T;
        if (d_limit.seconds == 0 && d_packets.size() > worrying_packets &&
            longest_wait() > worrying_seconds)
            d_log.warn(
                "packets come faster than they can be sent, and have waited over a "
                "second; set a queue limit" +
                std::string(
                    d_packs
                        ? ""
                        : ", or take the waveform 'packet', in which they share frames"));
    });
}

double packet_queue::longest_wait() const
{
    return std::chrono::duration<double>(clock::now() - d_packets.front().arrival)
        .count();
}

void packet_queue::drop_late_packets()
{
    const double limit = d_limit.seconds;
    while (limit > 0 && !d_packets.empty() && longest_wait() > limit) {
        take(true);
        ++d_limit.dropped;
        d_log.warn("dropped a packet that had waited longer than the queue limit");
    }
}

/// A sender that waits for word hears of a dropped packet too, or it would wait for ever.
pmt::pmt_t packet_queue::take(bool dropped)
{
    pmt::pmt_t pdu = d_packets.front().pdu;
    d_packets.pop_front();
    d_queued_bytes -= charge_for(pdu);
    dictionary word;
    word.add("bytes", pdu_bytes(pdu).size());
    d_owner.message_port_pub(d_out, dropped ? word.add("dropped", true) : word);
    return pdu;
}

bool packet_queue::ready()
{
    // The scheduler can see a sender's end before its last messages, so fetch those here.
    while (const auto message = d_owner.delete_head_nowait(d_in))
        accept(message);
    drop_late_packets();
    return d_packer.busy() || !d_packets.empty();
}

pmt::pmt_t packet_queue::wanted_mode() const
{
    return d_packer.busy() || d_packets.empty() ? nullptr
                                                : entry(d_packets.front().pdu, "mode");
}

std::optional<queued_frame> packet_queue::next(size_t room)
{
    const pmt::pmt_t mode = wanted_mode();
    pmt::pmt_t tx_time;
    bool first = !d_packer.busy();
    const auto is_timed = [&] {
        return entry(d_packets.front().pdu, "tx_time") != nullptr;
    };
    const auto may_join = [&] {
        const pmt::pmt_t own = entry(d_packets.front().pdu, "mode");
        return !is_timed() && (!own || (mode && pmt::equal(own, mode)));
    };

    d_packer.begin(room);
    for (; !d_packets.empty() && (first || may_join()) &&
           d_packer.accepts(pdu_bytes(d_packets.front().pdu).size());
         first = false) {
        const pmt::pmt_t pdu = take(false);
        tx_time = first ? entry(pdu, "tx_time") : tx_time;
        d_more = entry(pdu, "more") == pmt::PMT_T;
        d_packer.add(pdu_bytes(pdu));
    }
    auto content = d_packer.finish();
    if (!content)
        return std::nullopt;
    const bool follows = d_packs && !d_packets.empty() && !is_timed();
    return queued_frame{std::move(*content), d_packer.busy() || d_more || follows,
                        tx_time};
}

} // namespace gr::noncoherent
