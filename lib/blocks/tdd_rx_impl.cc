// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receiver_chain.h"
#include "schemes/tdd/decoder.h"

#include <gnuradio/noncoherent/tdd_rx.h>

namespace gr::noncoherent {
namespace {

/// A frame is ok if someone was heard and all who were have decoded. Its SNR is that of
/// the weakest of them.
frame_outcome outcome_of(const std::vector<tdd_result>& users)
{
    size_t heard = 0, decoded = 0;
    int iterations = 0;
    double weakest = 0;
    for (const tdd_result& user : users) {
        if (user.heard)
            weakest = heard++ == 0 ? user.sinr : std::min(weakest, user.sinr);
        decoded += user.crc_ok ? 1 : 0;
        iterations += user.iterations;
    }
    return {heard > 0 && decoded == heard, iterations, std::max(0.01, weakest)};
}

class tdd_frame_sink final : public frame_sink
{
public:
    tdd_frame_sink(const tdd_format& format,
                   int antennas,
                   const tdd_options& options,
                   bool live)
        : gr::sync_block("tdd_decoder",
                         complex_ports(antennas, format.frame().settings().carriers),
                         complex_ports(0)),
          frame_sink(format.frame(), options.user < 0 ? format.num_users() : 1, live),
          d_decoder(format, antennas, options)
    {
    }

private:
    void decode(frame_batch frames, bool) override
    {
        const std::vector<tdd_result> users = d_decoder.decode(frames[0]);
        const pmt::pmt_t report =
            count(outcome_of(users))
                .add("heard", of_each(users, &tdd_result::heard))
                .add("decoded", of_each(users, &tdd_result::crc_ok))
                .add("iterations", of_each(users, &tdd_result::iterations))
                .add("sinr_db", to_db(of_each(users, &tdd_result::sinr)))
                .add("user_offset", of_each(users, &tdd_result::carrier_offset))
                .add("doppler", of_each(users, &tdd_result::doppler));
        if (connected(d_channel)) {
            const std::vector<cfloat> response = d_decoder.channel().latest();
            message_port_pub(
                d_channel,
                pmt::cons(report, pmt::init_c32vector(response.size(), response)));
        }
        for (size_t k = 0; k < users.size(); ++k) {
            if (!users[k].crc_ok)
                continue;
            const pmt::pmt_t metadata = dictionary(report).add("user", users[k].user);
            if (const auto pdu = reassemble(k, users[k].content, metadata))
                message_port_pub(d_packets[k], pdu);
        }
        message_port_pub(d_telemetry, report);
    }

    const std::vector<pmt::pmt_t> d_packets = add_packet_ports();
    const pmt::pmt_t d_channel = add_port("channel");
    tdd_decoder d_decoder;
};

} // namespace

tdd_rx::sptr tdd_rx::make(const tdd_format& format,
                          int num_antennas,
                          int user,
                          const std::string& combiner,
                          const std::string& estimator,
                          int max_iterations,
                          double false_alarm_rate,
                          int max_carrier_offset,
                          bool live)
{
    auto sync = ofdm_sync::make(format.frame(), num_antennas, false_alarm_rate,
                                max_carrier_offset);
    auto sink = gnuradio::make_block_sptr<tdd_frame_sink>(
        format, num_antennas, tdd_options{combiner, estimator, user, max_iterations},
        live);
    return gnuradio::make_block_sptr<receiver_chain<tdd_rx>>("tdd_rx", std::move(sync),
                                                             std::move(sink));
}

} // namespace gr::noncoherent
