// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "link/grassmann_decoder.h"
#include "link/packets.h"

#include <gnuradio/noncoherent/grassmann_rx.h>
#include <gnuradio/noncoherent/ofdm_sync.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::noncoherent {
namespace {

/// The frames of ofdm_sync to packets.
class layer_decoder_block final : public gr::sync_block
{
public:
    layer_decoder_block(const waveform& format, int antennas, grassmann_decoder decoder)
        : gr::sync_block("grassmann_decoder",
                         complex_ports(antennas, format.settings().carriers),
                         complex_ports(0)),
          d_decoder(std::move(decoder)),
          d_reassemblers(d_decoder.frame().users().users())
    {
        set_output_multiple(format.frame_symbols());
        for (const auto& port : ports())
            message_port_register_out(pmt::mp(port));
    }

    std::vector<std::string> ports() const
    {
        std::vector<std::string> names{"packets", "telemetry"};
        for (size_t k = 0; k < d_reassemblers.size(); ++k)
            names.push_back("packets" + std::to_string(k));
        return names;
    }

    decoder_statistics statistics() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    int work(int, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const decoded_layers frame = d_decoder.decode(planes_of(inputs));
        const std::lock_guard lock(d_mutex);
        const pmt::pmt_t report = count(frame);
        for (const int k : d_decoder.wanted()) {
            const auto& content = frame.contents[k];
            if (const auto packet =
                    content ? d_reassemblers[k].add(*content) : std::nullopt) {
                ++d_counts.packets;
                const pmt::pmt_t pdu =
                    make_pdu(dictionary(report).add("user", k), *packet);
                message_port_pub(pmt::mp("packets"), pdu);
                message_port_pub(pmt::mp("packets" + std::to_string(k)), pdu);
            }
        }
        message_port_pub(pmt::mp("telemetry"), report);
        return output_multiple();
    }

private:
    /// Returns the frame's telemetry.
    pmt::pmt_t count(const decoded_layers& frame)
    {
        std::vector<int32_t> decoded;
        for (size_t k = 0; k < frame.contents.size(); ++k)
            if (frame.contents[k])
                decoded.push_back(k);
        const bool ok = std::all_of(d_decoder.wanted().begin(), d_decoder.wanted().end(),
                                    [&](int k) { return frame.contents[k].has_value(); });
        ++d_counts.frames;
        d_counts.frames_ok += ok ? 1 : 0;
        d_counts.iterations += frame.iterations;
        d_counts.snr_db = to_db(frame.snr);
        d_counts.mean_snr_db +=
            (d_counts.snr_db - d_counts.mean_snr_db) / d_counts.frames;

        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, 1, pmt::mp("frame"));
        return dictionary(tags.empty() ? pmt::make_dict() : tags[0].value)
            .add("crc_ok", ok)
            .add("users_ok", pmt::init_s32vector(decoded.size(), decoded))
            .add("iterations", frame.iterations)
            .add("modes", frame.modes)
            .add("snr_db", d_counts.snr_db)
            .add("frames", d_counts.frames)
            .add("frames_ok", d_counts.frames_ok);
    }

    grassmann_decoder d_decoder;
    std::vector<reassembler> d_reassemblers;
    decoder_statistics d_counts;
    mutable std::mutex d_mutex;
};

class grassmann_rx_impl final : public grassmann_rx
{
public:
    grassmann_rx_impl(int antennas,
                      ofdm_sync::sptr sync,
                      std::shared_ptr<layer_decoder_block> decoder)
        : gr::hier_block2("grassmann_rx", complex_ports(antennas), complex_ports(0)),
          d_sync(std::move(sync)),
          d_decoder(std::move(decoder))
    {
        for (int n = 0; n < antennas; ++n) {
            connect(self(), n, d_sync, n);
            connect(d_sync, n, d_decoder, n);
        }
        expose(d_sync, "events");
        for (const auto& port : d_decoder->ports())
            expose(d_decoder, port);
    }

    sync_statistics sync_counts() const override { return d_sync->statistics(); }
    decoder_statistics decoder_counts() const override { return d_decoder->statistics(); }

private:
    void expose(const basic_block_sptr& block, const std::string& port)
    {
        message_port_register_hier_out(pmt::mp(port));
        msg_connect(block, port, self(), port);
    }

    ofdm_sync::sptr d_sync;
    std::shared_ptr<layer_decoder_block> d_decoder;
};

} // namespace

grassmann_rx::sptr grassmann_rx::make(const waveform& format,
                                      const superposition& users,
                                      int num_antennas,
                                      const std::vector<int>& wanted,
                                      int max_iterations,
                                      double false_alarm_rate,
                                      int max_carrier_offset)
{
    auto sync =
        ofdm_sync::make(format, num_antennas, false_alarm_rate, max_carrier_offset);
    auto decoder = gnuradio::make_block_sptr<layer_decoder_block>(
        format, num_antennas,
        grassmann_decoder({format.settings(), users}, wanted, max_iterations));
    return gnuradio::make_block_sptr<grassmann_rx_impl>(num_antennas, std::move(sync),
                                                        std::move(decoder));
}

} // namespace gr::noncoherent
