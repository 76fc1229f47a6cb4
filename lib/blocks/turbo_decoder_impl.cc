// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_sink.h"
#include "schemes/eigen/decoder.h"
#include "support/require.h"

#include <gnuradio/noncoherent/turbo_decoder.h>

#include <deque>
#include <future>

namespace gr::noncoherent {
namespace {

class turbo_decoder_impl final : public turbo_decoder, public frame_sink
{
public:
    turbo_decoder_impl(const waveform& format,
                       int inputs,
                       const decoder_options& options,
                       int threads,
                       bool live)
        : gr::sync_block("turbo_decoder",
                         complex_ports(inputs, format.settings().carriers),
                         complex_ports(0)),
          frame_sink(format, 1, live, threads),
          d_cells(format.frame_symbols() * format.settings().carriers)
    {
        for (int i = 0; i < threads; ++i)
            d_decoders.emplace_back(format.settings(), options);
    }

    decoder_statistics statistics() const override { return counts(); }
    int threads() const override { return d_decoders.size(); }

private:
    void decode(frame_batch frames, bool hurry) override
    {
        std::vector<std::future<decoded_frame>> results(frames.size());
        for (size_t f = 0; f < frames.size(); ++f)
            results[f] =
                std::async(f == 0 ? std::launch::deferred : std::launch::async,
                           [&, f] { return d_decoders[f].decode(frames[f], hurry); });
        for (size_t f = 0; f < frames.size(); ++f)
            publish(f, results[f].get(), frames[f], hurry);
    }

    void publish(size_t f, const decoded_frame& frame, input_planes inputs, bool hurried)
    {
        const pmt::pmt_t report =
            count({frame.crc_ok, frame.iterations, frame.snr(), hurried}, f)
                .add("iterations", frame.iterations)
                .add("snr_db", to_db(frame.snr()))
                .add("mode_snr_db", to_db(frame.mode_snr))
                .add("modes", frame.mode_snr.size())
                .add("subbands", frame.subbands)
                .add("eigenvalues", d_decoders[f].beams().input_eigenvalues());
        if (const auto pdu =
                frame.crc_ok ? reassemble(0, frame.content, report) : nullptr)
            message_port_pub(d_packets, pdu);
        message_port_pub(d_telemetry, report);
        if (connected(d_monitor))
            message_port_pub(d_monitor, picture(d_decoders[f], report, inputs));
    }

    pmt::pmt_t picture(const eigen_decoder& decoder,
                       const pmt::pmt_t& report,
                       input_planes inputs) const
    {
        constexpr size_t points = 512;
        return dictionary(report)
            .add("level_db", to_db(mean_powers(inputs, d_cells)))
            .add("weights", decoder.beams().strongest_weights())
            .add("before", decoder.constellation(inputs.first(1), points))
            .add("after", decoder.constellation(decoder.beams().modes(), points));
    }

    const pmt::pmt_t d_packets = add_port("packets"), d_monitor = add_port("monitor");
    size_t d_cells;                       ///< of one frame on one input
    std::deque<eigen_decoder> d_decoders; ///< one for each thread
};

} // namespace

turbo_decoder::sptr turbo_decoder::make(const waveform& format,
                                        int num_inputs,
                                        const std::string& beams,
                                        int num_modes,
                                        int subbands,
                                        int max_iterations,
                                        const std::string& demodulator,
                                        int threads,
                                        bool live)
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
    if (in_range("threads", threads, 0, 64) == 0)
        threads = std::clamp<int>(std::thread::hardware_concurrency(), 1, 8);
    return gnuradio::make_block_sptr<turbo_decoder_impl>(format, num_inputs, options,
                                                         threads, live);
}

} // namespace gr::noncoherent
