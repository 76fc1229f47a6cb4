// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receiver_chain.h"
#include "schemes/grassmann/decoder.h"

#include <gnuradio/noncoherent/grassmann_rx.h>

namespace gr::noncoherent {
namespace {

class grassmann_frame_sink final : public frame_sink
{
public:
    grassmann_frame_sink(const waveform& format,
                         int antennas,
                         grassmann_decoder decoder,
                         bool live)
        : gr::sync_block("grassmann_decoder",
                         complex_ports(antennas, format.settings().carriers),
                         complex_ports(0)),
          frame_sink(format, decoder.frame().users().users(), live),
          d_decoder(std::move(decoder))
    {
        for (int k = 0; k < d_decoder.frame().users().users(); ++k)
            d_user_packets.push_back(add_port("packets" + std::to_string(k)));
    }

private:
    void decode(frame_batch frames, bool) override
    {
        const decoded_layers frame = d_decoder.decode(frames[0]);
        const pmt::pmt_t report = describe(frame);
        for (const int k : d_decoder.wanted()) {
            const auto& content = frame.contents[k];
            if (!content)
                continue;
            if (const auto pdu =
                    reassemble(k, *content, dictionary(report).add("user", k))) {
                message_port_pub(d_packets, pdu);
                message_port_pub(d_user_packets[k], pdu);
            }
        }
        message_port_pub(d_telemetry, report);
    }

    /// Counts the frame, and returns its telemetry.
    pmt::pmt_t describe(const decoded_layers& frame)
    {
        std::vector<int32_t> decoded;
        for (size_t k = 0; k < frame.contents.size(); ++k)
            if (frame.contents[k])
                decoded.push_back(k);
        const bool ok = std::all_of(d_decoder.wanted().begin(), d_decoder.wanted().end(),
                                    [&](int k) { return frame.contents[k].has_value(); });
        return count({ok, frame.iterations, frame.snr})
            .add("users_ok", pmt::init_s32vector(decoded.size(), decoded))
            .add("iterations", frame.iterations)
            .add("modes", frame.modes)
            .add("snr_db", to_db(frame.snr));
    }

    const pmt::pmt_t d_packets = add_port("packets");
    std::vector<pmt::pmt_t> d_user_packets;
    grassmann_decoder d_decoder;
};

} // namespace

grassmann_rx::sptr grassmann_rx::make(const waveform& format,
                                      const superposition& users,
                                      int num_antennas,
                                      const std::vector<int>& wanted,
                                      int max_iterations,
                                      double false_alarm_rate,
                                      int max_carrier_offset,
                                      bool live)
{
    auto sync =
        ofdm_sync::make(format, num_antennas, false_alarm_rate, max_carrier_offset);
    auto decoder = gnuradio::make_block_sptr<grassmann_frame_sink>(
        format, num_antennas,
        grassmann_decoder({format.settings(), users}, wanted, max_iterations), live);
    return gnuradio::make_block_sptr<receiver_chain<grassmann_rx>>(
        "grassmann_rx", std::move(sync), std::move(decoder));
}

} // namespace gr::noncoherent
