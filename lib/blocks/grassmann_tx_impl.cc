// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"
#include "packets/packets.h"
#include "schemes/grassmann/frame.h"
#include "support/require.h"

#include <gnuradio/noncoherent/grassmann_tx.h>

namespace gr::noncoherent {
namespace {

std::vector<int> layer_payloads(const grassmann_frame& frame)
{
    std::vector<int> sizes(frame.users().users());
    for (size_t k = 0; k < sizes.size(); ++k)
        sizes[k] = frame.code(k).content_bytes() - fragment_header_bytes;
    return sizes;
}

class grassmann_tx_impl final : public grassmann_tx, public frame_source
{
public:
    grassmann_tx_impl(const waveform& format,
                      grassmann_frame frame,
                      bool together,
                      size_t senders)
        : gr::sync_block(
              "grassmann_tx", complex_ports(0), complex_ports(frame.users().antennas())),
          frame_source(format, {layer_payloads(frame), together, senders}),
          d_frame(std::move(frame))
    {
    }

    std::uint64_t frames_sent() const override { return frames_encoded(); }

private:
    void encode(const frame_contents& contents) override
    {
        // Zeros make a sound frame that holds no packet.
        std::vector<byte_string> layers(contents.size());
        for (size_t k = 0; k < layers.size(); ++k)
            layers[k] =
                contents[k].value_or(byte_string(d_frame.code(k).content_bytes()));
        d_frame.encode(layers, d_cells);
        for (size_t port = 0; port < d_cells.planes(); ++port)
            send(port, {d_cells[port], d_cells.length()});
    }

    grassmann_frame d_frame;
    plane_buffer d_cells;
};

} // namespace

grassmann_tx::sptr grassmann_tx::make(const waveform& format,
                                      const superposition& users,
                                      bool start_together,
                                      int senders)
{
    require_range("senders", senders, 0, users.users());
    return gnuradio::make_block_sptr<grassmann_tx_impl>(
        format, grassmann_frame(format.settings(), users), start_together,
        senders == 0 ? users.users() : senders);
}

} // namespace gr::noncoherent
