// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_writer.h"
#include "blocks/packet_queue.h"
#include "link/eigen_encoder.h"
#include "ofdm/modulator.h"

#include <gnuradio/noncoherent/eigen_tx.h>

#include <atomic>

namespace gr::noncoherent {
namespace {

class eigen_tx_impl final : public eigen_tx
{
public:
    explicit eigen_tx_impl(const waveform& format)
        : gr::sync_block("eigen_tx", complex_ports(0), complex_ports(1)),
          d_encoder(format.settings()),
          d_modulator(format.settings()),
          d_queue(*this, d_logger, d_encoder.content_bytes()),
          d_bursts(format, 1)
    {
        set_min_output_buffer(0, 4L * format.frame_samples());
    }

    std::uint64_t frames_sent() const override { return d_frames; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        int done = 0;
        while (done < room) {
            if (d_bursts.empty()) {
                const auto frame = d_queue.next();
                if (!frame)
                    break;
                d_modulator.modulate(d_encoder.encode(frame->content),
                                     d_bursts.next_frame(frame->more, frame->tx_time)[0]);
                ++d_frames;
            }
            done += d_bursts.write(*this, planes_of(outputs), done, room - done);
        }
        return done;
    }

private:
    eigen_encoder d_encoder;
    ofdm_modulator d_modulator;
    packet_queue d_queue;
    burst_writer d_bursts;
    std::atomic<uint64_t> d_frames = 0;
};

} // namespace

eigen_tx::sptr eigen_tx::make(const waveform& format)
{
    return gnuradio::make_block_sptr<eigen_tx_impl>(format);
}

} // namespace gr::noncoherent
