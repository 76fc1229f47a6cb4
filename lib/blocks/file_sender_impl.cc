// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/first_error.h"
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "packets/file_splitter.h"

#include "packets/packets.h"
#include "support/require.h"

#include <gnuradio/noncoherent/file_sender.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace gr::noncoherent {
namespace {

class file_sender_impl final : public file_sender
{
public:
    file_sender_impl(const std::string& path,
                     size_t packet_bytes,
                     uint64_t repeat,
                     double repair)
        : gr::block("file_sender", complex_ports(0), complex_ports(0)),
          d_file(path, packet_bytes, repair, repeat),
          d_total(d_file.total_packets())
    {
        message_port_register_out(d_packets);
        message_port_register_in(pmt::mp("next"));
        set_msg_handler(pmt::mp("next"), [this](const pmt::pmt_t&) { send(); });
    }

    std::uint64_t packets() const override { return d_file.packets_per_pass(); }

    std::string error() const override { return d_error.text(); }

    bool start() override
    {
        constexpr int ahead = 32; // enough to keep a radio fed while this thread sleeps
        for (int i = 0; i < ahead && d_sent < ahead; ++i)
            post(pmt::mp("next"), pmt::PMT_T);
        end_if_sent(); // as a stream source does when its flowgraph is run again
        return true;
    }

private:
    void end_if_sent()
    {
        if (d_sent == d_total)
            post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
    }

    void send()
    {
        if (d_sent == d_total)
            return;
        try {
            const byte_string packet = d_file.packet(d_sent);
            message_port_pub(
                d_packets,
                make_pdu(dictionary().add("more", ++d_sent < d_total), packet));
            if (d_sent % d_file.packets_per_pass() == 0)
                d_file.check_unchanged();
        } catch (const std::runtime_error& failure) {
            d_error.set(failure.what());
            d_sent = d_total;
        }
        end_if_sent();
    }

    const pmt::pmt_t d_packets = pmt::mp("packets");
    file_splitter d_file;
    uint64_t d_total;
    uint64_t d_sent = 0;
    first_error d_error{d_logger};
};

} // namespace

file_sender::sptr
file_sender::make(const std::string& path, int packet_bytes, int repeat, double repair)
{
    require_range("packet_bytes", packet_bytes, chunk_header_bytes + 1, max_packet_bytes);
    require_range("repeat", repeat, 0, 1e6);
    return gnuradio::make_block_sptr<file_sender_impl>(path, packet_bytes, repeat,
                                                       repair);
}

} // namespace gr::noncoherent
