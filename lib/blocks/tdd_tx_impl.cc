// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_writer.h"
#include "blocks/user_queues.h"
#include "link/tdd_encoder.h"
#include "ofdm/modulator.h"
#include "support/require.h"

#include <gnuradio/noncoherent/tdd_tx.h>

#include <atomic>

namespace gr::noncoherent {
namespace {

class tdd_tx_impl final : public tdd_tx
{
public:
    tdd_tx_impl(const waveform& frame, std::vector<tdd_encoder> encoders, bool together)
        : gr::sync_block("tdd_tx", complex_ports(0), complex_ports(encoders.size())),
          d_frame_samples(frame.frame_samples()),
          d_encoders(std::move(encoders)),
          d_modulator(frame.settings()),
          d_queues(*this,
                   d_logger,
                   d_encoders.size(),
                   d_encoders[0].content_bytes(),
                   together),
          d_bursts(frame, d_encoders.size())
    {
        for (size_t port = 0; port < d_encoders.size(); ++port)
            set_min_output_buffer(port, 4L * d_frame_samples);
    }

    std::uint64_t frames_sent() const override { return d_frames; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        int done = 0;
        while (done < room) {
            if (d_bursts.empty()) {
                const auto frame = d_queues.next();
                if (!frame)
                    break;
                modulate(*frame);
            }
            done += d_bursts.write(*this, planes_of(outputs), done, room - done);
        }
        return done;
    }

private:
    void modulate(const shared_frame& frame)
    {
        const auto samples = d_bursts.next_frame(frame.more, frame.tx_time);
        for (size_t port = 0; port < samples.size(); ++port) {
            if (const auto& content = frame.contents[port])
                d_modulator.modulate(d_encoders[port].encode(*content), samples[port]);
            else
                std::fill_n(samples[port], d_frame_samples, 0);
        }
        ++d_frames;
    }

    int d_frame_samples;
    std::vector<tdd_encoder> d_encoders;
    ofdm_modulator d_modulator;
    user_queues d_queues;
    burst_writer d_bursts;
    std::atomic<uint64_t> d_frames = 0;
};

} // namespace

tdd_tx::sptr tdd_tx::make(const tdd_format& format, int user, bool start_together)
{
    require_range("user", user, -1, format.num_users() - 1);
    std::vector<tdd_encoder> encoders;
    for (int k = 0; k < format.num_users(); ++k)
        if (user < 0 || k == user)
            encoders.emplace_back(format, k);
    return gnuradio::make_block_sptr<tdd_tx_impl>(format.frame(), std::move(encoders),
                                                  start_together);
}

} // namespace gr::noncoherent
