// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_writer.h"
#include "blocks/user_queues.h"
#include "link/tdd_precoder.h"
#include "ofdm/modulator.h"
#include "support/require.h"

#include <gnuradio/noncoherent/tdd_downlink_tx.h>

#include <atomic>
#include <mutex>

namespace gr::noncoherent {
namespace {

class tdd_downlink_tx_impl final : public tdd_downlink_tx
{
public:
    tdd_downlink_tx_impl(const tdd_format& format,
                         int antennas,
                         const std::string& precoder,
                         bool together)
        : gr::sync_block("tdd_downlink_tx", complex_ports(0), complex_ports(antennas)),
          d_precoder(format, antennas, precoder),
          d_modulator(format.frame().settings()),
          d_queues(*this,
                   d_logger,
                   format.num_users(),
                   d_precoder.content_bytes(),
                   together,
                   1),
          d_bursts(format.frame(), antennas)
    {
        for (int port = 0; port < antennas; ++port)
            set_min_output_buffer(port, 4L * format.frame().frame_samples());
        message_port_register_in(d_channel);
        set_msg_handler(d_channel,
                        [this](const pmt::pmt_t& message) { accept(message); });
    }

    void set_calibration(const std::vector<gr_complex>& calibration) override
    {
        const std::lock_guard lock(d_mutex);
        d_precoder.set_calibration(calibration);
    }

    std::uint64_t frames_sent() const override { return d_frames; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        int done = 0;
        while (done < room && (!d_bursts.empty() || start_frame()))
            done += d_bursts.write(*this, planes_of(outputs), done, room - done);
        return done;
    }

private:
    void accept(const pmt::pmt_t& message)
    {
        d_log.handle([&] {
            require(pmt::is_pair(message) && pmt::is_c32vector(pmt::cdr(message)),
                    "a channel must be a PDU of complex values");
            size_t size = 0;
            const cfloat* values = pmt::c32vector_elements(pmt::cdr(message), size);
            const std::lock_guard lock(d_mutex);
            d_precoder.set_channel({values, size});
        });
    }

    bool start_frame()
    {
        while (const auto message = delete_head_nowait(d_channel))
            accept(message);
        const std::lock_guard lock(d_mutex);
        const auto frame = d_precoder.ready() ? d_queues.next() : std::nullopt;
        if (!frame)
            return false;
        const plane_buffer& symbols = d_precoder.encode(frame->contents);
        const auto samples = d_bursts.next_frame(frame->more, frame->tx_time);
        for (size_t port = 0; port < samples.size(); ++port)
            d_modulator.modulate({symbols[port], symbols.length()}, samples[port]);
        ++d_frames;
        return true;
    }

    const pmt::pmt_t d_channel = pmt::mp("channel");
    tdd_precoder d_precoder;
    ofdm_modulator d_modulator;
    user_queues d_queues;
    burst_writer d_bursts;
    limited_log d_log{d_logger};
    std::atomic<uint64_t> d_frames = 0;
    std::mutex d_mutex;
};

} // namespace

tdd_downlink_tx::sptr tdd_downlink_tx::make(const tdd_format& format,
                                            int num_antennas,
                                            const std::string& precoder,
                                            const std::vector<gr_complex>& calibration,
                                            bool start_together)
{
    require_range("num_antennas", num_antennas, 1, max_antennas);
    auto block = gnuradio::make_block_sptr<tdd_downlink_tx_impl>(
        format, num_antennas, precoder, start_together);
    block->set_calibration(calibration);
    return block;
}

} // namespace gr::noncoherent
