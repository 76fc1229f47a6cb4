// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "link/eigen_decoder.h"
#include "link/packets.h"
#include "support/require.h"

#include <gnuradio/noncoherent/turbo_decoder.h>

#include <mutex>

namespace gr::noncoherent {
namespace {

class turbo_decoder_impl final : public turbo_decoder
{
public:
    turbo_decoder_impl(const waveform& format, int inputs, const decoder_options& options)
        : gr::sync_block("turbo_decoder",
                         complex_ports(inputs, format.settings().carriers),
                         complex_ports(0)),
          d_window(format.frame_symbols()),
          d_carriers(format.settings().carriers),
          d_decoder(format.settings(), options)
    {
        set_output_multiple(d_window);
        for (const auto& port : {d_packets, d_telemetry, d_monitor})
            message_port_register_out(port);
    }

    decoder_statistics statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    int work(int, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        // One frame to a call, which frees its room upstream at once.
        const decoded_frame frame = d_decoder.decode(planes_of(inputs));
        const auto packet =
            frame.crc_ok ? d_reassembler.add(frame.content) : std::nullopt;
        count(frame, packet.has_value());

        const pmt::pmt_t report = describe(frame);
        if (packet)
            message_port_pub(d_packets, make_pdu(report, *packet));
        message_port_pub(d_telemetry, report);
        if (!pmt::is_null(message_subscribers(d_monitor)))
            message_port_pub(d_monitor, picture(report, planes_of(inputs)));
        return d_window;
    }

private:
    void count(const decoded_frame& frame, bool delivered)
    {
        const std::lock_guard lock(d_mutex);
        ++d_counts.frames;
        d_counts.frames_ok += frame.crc_ok ? 1 : 0;
        d_counts.packets += delivered ? 1 : 0;
        d_counts.iterations += frame.iterations;
        d_counts.snr_db = to_db(frame.snr());
        d_counts.mean_snr_db +=
            (d_counts.snr_db - d_counts.mean_snr_db) / d_counts.frames;
    }

    pmt::pmt_t describe(const decoded_frame& frame)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, 1, d_frame_key);
        const bool tagged = !tags.empty() && is_dictionary(tags[0].value);
        return dictionary(tagged ? tags[0].value : pmt::make_dict())
            .add("crc_ok", frame.crc_ok)
            .add("iterations", frame.iterations)
            .add("snr_db", d_counts.snr_db)
            .add("mode_snr_db", to_db(frame.mode_snr))
            .add("modes", frame.mode_snr.size())
            .add("subbands", frame.subbands)
            .add("eigenvalues", d_decoder.beams().input_eigenvalues())
            .add("frames", d_counts.frames)
            .add("frames_ok", d_counts.frames_ok);
    }

    pmt::pmt_t picture(const pmt::pmt_t& report, input_planes inputs) const
    {
        constexpr size_t points = 512;
        return dictionary(report)
            .add("level_db", to_db(mean_powers(inputs, d_window * d_carriers)))
            .add("weights", d_decoder.beams().strongest_weights())
            .add("before", d_decoder.constellation(inputs.first(1), points))
            .add("after", d_decoder.constellation(d_decoder.beams().modes(), points));
    }

    const pmt::pmt_t d_packets = pmt::mp("packets"), d_telemetry = pmt::mp("telemetry"),
                     d_monitor = pmt::mp("monitor"), d_frame_key = pmt::mp("frame");
    int d_window;
    size_t d_carriers;
    eigen_decoder d_decoder;
    reassembler d_reassembler;
    decoder_statistics d_counts;
    mutable std::mutex d_mutex;
};

} // namespace

turbo_decoder::sptr turbo_decoder::make(const waveform& format,
                                        int num_inputs,
                                        const std::string& beams,
                                        int num_modes,
                                        int subbands,
                                        int max_iterations,
                                        const std::string& demodulator)
{
    require_range("num_inputs", num_inputs, 1, max_antennas);
    decoder_options options;
    options.beams.method = beam_method_named(beams);
    options.beams.modes =
        in_range("num_modes", num_modes, 0, std::min<double>(num_inputs, max_dimensions));
    options.beams.subbands =
        in_range("subbands", subbands, 0, frame_layout(format.settings()).columns());
    options.demodulator = demodulator_named(demodulator);
    options.max_iterations = max_iterations;
    return gnuradio::make_block_sptr<turbo_decoder_impl>(format, num_inputs, options);
}

} // namespace gr::noncoherent
