// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "blocks/radio_tags.h"
#include "recording/pcap_writer.h"
#include "support/require.h"

#include <gnuradio/noncoherent/pcap_sink.h>

#include <cstdint>
#include <mutex>
#include <string>
#include <system_error>

namespace gr::noncoherent {
namespace {

class pcap_sink_impl final : public pcap_sink
{
public:
    pcap_sink_impl(const std::string& path, int link_type)
        : gr::block("pcap_sink", complex_ports(0), complex_ports(0)),
          d_file(path, link_type)
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { take(message); });
    }

    std::uint64_t packets() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_packets;
    }

    std::string error() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_error;
    }

    bool stop() override
    {
        // The scheduler can see a sender's end before its last messages.
        while (const auto message = delete_head_nowait(d_port))
            take(message);
        return true;
    }

private:
    void take(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        d_log.handle([&] {
            const byte_view packet = pdu_bytes(message);
            if (d_error.empty())
                write(packet, pmt::dict_ref(pmt::car(message), d_time_key, pmt::PMT_NIL));
        });
    }

    void write(byte_view packet, const pmt::pmt_t& time)
    try {
        d_file.write(packet, time_in(time).value_or(timestamp{}));
        ++d_packets;
    } catch (const std::system_error& failure) {
        d_error = failure.what();
        d_logger->d_logger->error(d_error);
    }

    const pmt::pmt_t d_port = pmt::mp("packets"), d_time_key = pmt::mp("rx_time");
    pcap_writer d_file;
    std::uint64_t d_packets = 0;
    std::string d_error;
    limited_log d_log{d_logger};
    mutable std::mutex d_mutex;
};

} // namespace

pcap_sink::sptr pcap_sink::make(const std::string& path, int link_type)
{
    require(!path.empty(), "path must name the file to write");
    return gnuradio::make_block_sptr<pcap_sink_impl>(path, link_type);
}

} // namespace gr::noncoherent
