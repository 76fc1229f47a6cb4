// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/backlog.h"
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "link/eigen_decoder.h"
#include "link/packets.h"
#include "support/require.h"

#include <gnuradio/noncoherent/turbo_decoder.h>

#include <deque>
#include <future>
#include <mutex>

namespace gr::noncoherent {
namespace {

class turbo_decoder_impl final : public turbo_decoder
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
          d_window(format.frame_symbols()),
          d_frame_size(d_window * format.settings().carriers),
          d_live(live)
    {
        for (int i = 0; i < threads; ++i)
            d_decoders.emplace_back(format.settings(), options);
        set_output_multiple(d_window);
        for (const auto& port : {d_packets, d_telemetry, d_monitor})
            message_port_register_out(port);
    }

    decoder_statistics statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    int threads() const override { return d_decoders.size(); }

    int work(int items, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const backlog load =
            d_live ? backlog_of(*this, items, d_window * threads()) : backlog::none;
        if (load == backlog::critical)
            return shed_frame();

        // No more frames to a call than there are threads, so that their room is soon
        // free.
        const size_t frames = std::min(items / d_window, threads());
        std::vector<std::vector<const cfloat*>> planes(frames);
        std::vector<std::future<decoded_frame>> results(frames);
        for (size_t f = 0; f < frames; ++f) {
            planes[f] = advanced(planes_of(inputs), f * d_frame_size);
            results[f] =
                std::async(f == 0 ? std::launch::deferred : std::launch::async, [&, f] {
                    return d_decoders[f].decode(planes[f], load == backlog::growing);
                });
        }
        for (size_t f = 0; f < frames; ++f)
            publish(f, results[f].get(), planes[f], load == backlog::growing);
        return frames * d_window;
    }

private:
    int shed_frame()
    {
        d_log.warn(
            "the CPU cannot keep up, so frames are being skipped; lower the sample rate");
        const std::lock_guard lock(d_mutex);
        ++d_counts.frames_shed;
        return d_window;
    }

    void publish(size_t f, const decoded_frame& frame, input_planes inputs, bool hurried)
    {
        if (hurried && !frame.crc_ok)
            d_log.warn("the CPU is falling behind, so weak frames are given up early");
        const auto packet =
            frame.crc_ok ? d_reassembler.add(frame.content) : std::nullopt;
        count(frame, packet.has_value(), hurried);

        const pmt::pmt_t report = describe(f, frame);
        if (packet)
            message_port_pub(d_packets, make_pdu(report, *packet));
        message_port_pub(d_telemetry, report);
        if (!pmt::is_null(message_subscribers(d_monitor)))
            message_port_pub(d_monitor, picture(d_decoders[f], report, inputs));
    }

    void count(const decoded_frame& frame, bool delivered, bool hurried)
    {
        const std::lock_guard lock(d_mutex);
        ++d_counts.frames;
        d_counts.frames_ok += frame.crc_ok ? 1 : 0;
        d_counts.frames_hurried += hurried && !frame.crc_ok ? 1 : 0;
        d_counts.packets += delivered ? 1 : 0;
        d_counts.iterations += frame.iterations;
        d_counts.snr_db = to_db(frame.snr());
        d_counts.mean_snr_db +=
            (d_counts.snr_db - d_counts.mean_snr_db) / d_counts.frames;
    }

    pmt::pmt_t describe(size_t f, const decoded_frame& frame)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, f * d_window, f * d_window + 1, d_frame_key);
        const bool tagged = !tags.empty() && is_dictionary(tags[0].value);
        return dictionary(tagged ? tags[0].value : pmt::make_dict())
            .add("crc_ok", frame.crc_ok)
            .add("iterations", frame.iterations)
            .add("snr_db", d_counts.snr_db)
            .add("mode_snr_db", to_db(frame.mode_snr))
            .add("modes", frame.mode_snr.size())
            .add("subbands", frame.subbands)
            .add("eigenvalues", d_decoders[f].beams().input_eigenvalues())
            .add("frames", d_counts.frames)
            .add("frames_ok", d_counts.frames_ok);
    }

    pmt::pmt_t picture(const eigen_decoder& decoder,
                       const pmt::pmt_t& report,
                       input_planes inputs) const
    {
        constexpr size_t points = 512;
        return dictionary(report)
            .add("level_db", to_db(mean_powers(inputs, d_frame_size)))
            .add("weights", decoder.beams().strongest_weights())
            .add("before", decoder.constellation(inputs.first(1), points))
            .add("after", decoder.constellation(decoder.beams().modes(), points));
    }

    const pmt::pmt_t d_packets = pmt::mp("packets"), d_telemetry = pmt::mp("telemetry"),
                     d_monitor = pmt::mp("monitor"), d_frame_key = pmt::mp("frame");
    int d_window;
    size_t d_frame_size;
    bool d_live;
    std::deque<eigen_decoder> d_decoders; ///< one for each thread
    limited_log d_log{d_logger};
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
