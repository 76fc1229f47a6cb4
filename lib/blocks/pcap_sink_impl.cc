// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffered_sink.h"
#include "blocks/first_error.h"
#include "blocks/ports.h"
#include "blocks/radio_tags.h"
#include "recording/pcap_writer.h"
#include "support/require.h"

#include <gnuradio/noncoherent/pcap_sink.h>

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <system_error>

namespace gr::noncoherent {
namespace {

struct timed_packet {
    byte_string bytes;
    timestamp time;
};

class pcap_sink_impl final : public buffered_sink<pcap_sink, timed_packet>
{
public:
    pcap_sink_impl(const std::string& path,
                   int link_type,
                   bool commit_on_stop,
                   bool live,
                   std::uint64_t buffer_bytes)
        : gr::block("pcap_sink", complex_ports(0), complex_ports(0)),
          buffered_sink(live, buffer_bytes),
          d_file(path, link_type),
          d_commit_on_stop(commit_on_stop)
    {
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t packets_dropped() const override { return d_dropped; }
    std::string error() const override { return d_error.text(); }

    std::string path() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_file.path();
    }

    void commit() override
    {
        attempt([&] { d_file.commit(); });
    }

    bool stop() override
    {
        packets_have_come();
        if (d_commit_on_stop && d_dropped == 0)
            commit();
        return buffered_sink::stop();
    }

private:
    std::optional<timed_packet> admit(const pmt::pmt_t& pdu, bool has_room) override
    {
        const byte_view bytes = pdu_bytes(pdu);
        if (!has_room) {
            ++d_dropped;
            return std::nullopt;
        }
        const pmt::pmt_t time = pmt::dict_ref(pmt::car(pdu), d_time_key, pmt::PMT_NIL);
        return timed_packet{{bytes.begin(), bytes.end()},
                            time_in(time).value_or(timestamp{})};
    }

    void packets_have_come() override
    {
        while (const auto packet = next_item())
            write(*packet);
    }

    void write(const timed_packet& packet)
    {
        attempt([&] {
            d_file.write(packet.bytes, packet.time);
            ++d_packets;
        });
    }

    template <typename Action>
    void attempt(const Action& action)
    try {
        const std::lock_guard lock(d_mutex);
        if (error().empty())
            action();
    } catch (const std::system_error& failure) {
        d_error.set(failure.what());
    }

    const pmt::pmt_t d_time_key = pmt::mp("rx_time");
    mutable std::mutex d_mutex; ///< for d_file
    pcap_writer d_file;
    bool d_commit_on_stop;
    std::atomic<std::uint64_t> d_packets = 0, d_dropped = 0;
    first_error d_error{d_logger};
};

} // namespace

pcap_sink::sptr pcap_sink::make(const std::string& path,
                                int link_type,
                                bool commit_on_stop,
                                bool live,
                                std::uint64_t buffer_bytes)
{
    require(!path.empty(), "path must name the file to write");
    return gnuradio::make_block_sptr<pcap_sink_impl>(path, link_type, commit_on_stop,
                                                     live, buffer_bytes);
}

} // namespace gr::noncoherent
