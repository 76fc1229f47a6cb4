// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_writer.h"
#include "blocks/user_queues.h"
#include "link/multiuser_frame.h"
#include "ofdm/modulator.h"
#include "support/require.h"

#include <gnuradio/noncoherent/multiuser_tx.h>

#include <atomic>

namespace gr::noncoherent {
namespace {

class multiuser_tx_impl final : public multiuser_tx
{
public:
    multiuser_tx_impl(const multiuser_format& format,
                      int first_user,
                      int users,
                      bool together)
        : gr::sync_block("multiuser_tx", complex_ports(0), complex_ports(users)),
          d_first_user(first_user),
          d_frame_samples(format.frame().frame_samples()),
          d_frame(format),
          d_modulator(format.frame().settings()),
          d_queues(*this, d_logger, users, d_frame.code().content_bytes(), together),
          d_bursts(format.frame(), users)
    {
        for (int port = 0; port < users; ++port)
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
                d_modulator.modulate(d_frame.encode(d_first_user + port, *content),
                                     samples[port]);
            else
                std::fill_n(samples[port], d_frame_samples, 0);
        }
        ++d_frames;
    }

    size_t d_first_user;
    int d_frame_samples;
    multiuser_frame d_frame;
    ofdm_modulator d_modulator;
    user_queues d_queues;
    burst_writer d_bursts;
    std::atomic<uint64_t> d_frames = 0;
};

} // namespace

multiuser_tx::sptr
multiuser_tx::make(const multiuser_format& format, int user, bool start_together)
{
    require_range("user", user, -1, format.users() - 1);
    return gnuradio::make_block_sptr<multiuser_tx_impl>(
        format, std::max(0, user), user < 0 ? format.users() : 1, start_together);
}

} // namespace gr::noncoherent
