// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/user_queues.h"
#include "link/packets.h"
#include "link/tdd_decoder.h"

#include <gnuradio/noncoherent/ofdm_sync.h>
#include <gnuradio/noncoherent/tdd_rx.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::noncoherent {
namespace {

/// From ofdm_sync's frames to tdd_rx's messages.
class tdd_frame_sink final : public gr::sync_block
{
public:
    tdd_frame_sink(const tdd_format& format, int antennas, const tdd_options& options)
        : gr::sync_block("tdd_decoder",
                         complex_ports(antennas, format.frame().settings().carriers),
                         complex_ports(0)),
          d_window(format.frame().frame_symbols()),
          d_decoder(format, antennas, options),
          d_reassemblers(d_decoder.users())
    {
        set_output_multiple(d_window);
        for (size_t k = 0; k < d_decoder.users(); ++k)
            d_ports.push_back(pmt::mp(user_port("packets", k, d_decoder.users())));
        append(d_ports, {d_telemetry, d_channel});
        for (const auto& port : d_ports)
            message_port_register_out(port);
    }

    const std::vector<pmt::pmt_t>& ports() const { return d_ports; }

    decoder_statistics statistics() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    int work(int, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const std::vector<tdd_result> users = d_decoder.decode(planes_of(inputs));
        const pmt::pmt_t report = describe(users, count(users));
        if (!pmt::is_null(message_subscribers(d_channel))) {
            const std::vector<cfloat> response = d_decoder.channel().latest();
            message_port_pub(
                d_channel,
                pmt::cons(report, pmt::init_c32vector(response.size(), response)));
        }
        for (size_t k = 0; k < users.size(); ++k) {
            const auto packet =
                users[k].crc_ok ? d_reassemblers[k].add(users[k].content) : std::nullopt;
            if (!packet)
                continue;
            message_port_pub(
                d_ports[k],
                make_pdu(dictionary(report).add("user", users[k].user), *packet));
            const std::lock_guard lock(d_mutex);
            ++d_counts.packets;
        }
        message_port_pub(d_telemetry, report);
        return d_window;
    }

private:
    /// Returns whether the frame is ok.
    bool count(const std::vector<tdd_result>& users)
    {
        const std::lock_guard lock(d_mutex);
        size_t heard = 0, decoded = 0;
        double weakest = 0;
        for (const tdd_result& user : users) {
            if (user.heard)
                weakest = heard++ == 0 ? user.sinr : std::min(weakest, user.sinr);
            decoded += user.crc_ok ? 1 : 0;
            d_counts.iterations += user.iterations;
        }
        const bool ok = heard > 0 && decoded == heard;
        ++d_counts.frames;
        d_counts.frames_ok += ok ? 1 : 0;
        d_counts.snr_db = to_db(std::max(0.01, weakest));
        d_counts.mean_snr_db +=
            (d_counts.snr_db - d_counts.mean_snr_db) / d_counts.frames;
        return ok;
    }

    pmt::pmt_t describe(const std::vector<tdd_result>& users, bool ok)
    {
        const auto each = [&](auto member) {
            std::vector<double> values(users.size());
            for (size_t k = 0; k < users.size(); ++k)
                values[k] = users[k].*member;
            return values;
        };
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, 1, d_frame_key);
        return dictionary(tags.empty() ? pmt::make_dict() : tags[0].value)
            .add("crc_ok", ok)
            .add("heard", each(&tdd_result::heard))
            .add("decoded", each(&tdd_result::crc_ok))
            .add("iterations", each(&tdd_result::iterations))
            .add("sinr_db", to_db(each(&tdd_result::sinr)))
            .add("user_offset", each(&tdd_result::carrier_offset))
            .add("doppler", each(&tdd_result::doppler))
            .add("frames", d_counts.frames)
            .add("frames_ok", d_counts.frames_ok);
    }

    const pmt::pmt_t d_telemetry = pmt::mp("telemetry"), d_channel = pmt::mp("channel"),
                     d_frame_key = pmt::mp("frame");
    std::vector<pmt::pmt_t> d_ports; ///< each user's packets come first
    int d_window;
    tdd_decoder d_decoder;
    std::vector<reassembler> d_reassemblers;
    decoder_statistics d_counts;
    mutable std::mutex d_mutex;
};

class tdd_rx_impl final : public tdd_rx
{
public:
    tdd_rx_impl(int antennas, ofdm_sync::sptr sync, std::shared_ptr<tdd_frame_sink> sink)
        : gr::hier_block2("tdd_rx", complex_ports(antennas), complex_ports(0)),
          d_sync(std::move(sync)),
          d_sink(std::move(sink))
    {
        for (int n = 0; n < antennas; ++n) {
            connect(self(), n, d_sync, n);
            connect(d_sync, n, d_sink, n);
        }
        expose(d_sync, pmt::mp("events"));
        for (const auto& port : d_sink->ports())
            expose(d_sink, port);
    }

    sync_statistics sync_counts() const override { return d_sync->statistics(); }
    decoder_statistics decoder_counts() const override { return d_sink->statistics(); }

private:
    void expose(const basic_block_sptr& block, const pmt::pmt_t& port)
    {
        message_port_register_hier_out(port);
        msg_connect(block, port, self(), port);
    }

    ofdm_sync::sptr d_sync;
    std::shared_ptr<tdd_frame_sink> d_sink;
};

} // namespace

tdd_rx::sptr tdd_rx::make(const tdd_format& format,
                          int num_antennas,
                          int user,
                          const std::string& combiner,
                          const std::string& estimator,
                          int max_iterations,
                          double false_alarm_rate,
                          int max_carrier_offset)
{
    auto sync = ofdm_sync::make(format.frame(), num_antennas, false_alarm_rate,
                                max_carrier_offset);
    auto sink = gnuradio::make_block_sptr<tdd_frame_sink>(
        format, num_antennas, tdd_options{combiner, estimator, user, max_iterations});
    return gnuradio::make_block_sptr<tdd_rx_impl>(num_antennas, std::move(sync),
                                                  std::move(sink));
}

} // namespace gr::noncoherent
