// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_writer.h"
#include "blocks/user_queues.h"
#include "link/grassmann_frame.h"
#include "ofdm/modulator.h"
#include "support/require.h"

#include <gnuradio/noncoherent/grassmann_tx.h>

#include <atomic>

namespace gr::noncoherent {
namespace {

std::vector<size_t> layer_sizes(const grassmann_frame& frame)
{
    std::vector<size_t> sizes(frame.users().users());
    for (size_t k = 0; k < sizes.size(); ++k)
        sizes[k] = frame.code(k).content_bytes();
    return sizes;
}

class grassmann_tx_impl final : public grassmann_tx
{
public:
    grassmann_tx_impl(const waveform& format,
                      const superposition& users,
                      bool start_together,
                      int senders)
        : gr::sync_block(
              "grassmann_tx", complex_ports(0), complex_ports(users.antennas())),
          d_frame(format.settings(), users),
          d_modulator(format.settings()),
          d_queues(*this, d_logger, layer_sizes(d_frame), start_together, senders),
          d_bursts(format, users.antennas())
    {
        for (int port = 0; port < users.antennas(); ++port)
            set_min_output_buffer(port, 4L * format.frame_samples());
    }

    std::uint64_t frames_sent() const override { return d_frames; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        int done = 0;
        while (done < room) {
            if (d_bursts.empty()) {
                const auto next = d_queues.next();
                if (!next)
                    break;
                // Zeros make a sound frame that holds no packet.
                std::vector<byte_string> contents(next->contents.size());
                for (size_t k = 0; k < contents.size(); ++k)
                    contents[k] = next->contents[k].value_or(
                        byte_string(d_frame.code(k).content_bytes()));
                d_frame.encode(contents, d_cells);
                const auto samples = d_bursts.next_frame(next->more, next->tx_time);
                for (size_t m = 0; m < samples.size(); ++m)
                    d_modulator.modulate({d_cells[m], d_cells.length()}, samples[m]);
                ++d_frames;
            }
            done += d_bursts.write(*this, planes_of(outputs), done, room - done);
        }
        return done;
    }

private:
    grassmann_frame d_frame;
    ofdm_modulator d_modulator;
    user_queues d_queues;
    burst_writer d_bursts;
    plane_buffer d_cells;
    std::atomic<uint64_t> d_frames = 0;
};

} // namespace

grassmann_tx::sptr grassmann_tx::make(const waveform& format,
                                      const superposition& users,
                                      bool start_together,
                                      int senders)
{
    require_range("senders", senders, 0, users.users());
    return gnuradio::make_block_sptr<grassmann_tx_impl>(
        format, users, start_together, senders == 0 ? users.users() : senders);
}

} // namespace gr::noncoherent
