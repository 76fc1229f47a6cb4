// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_source.h"
#include "schemes/eigen/encoder.h"

#include <gnuradio/noncoherent/eigen_tx.h>

namespace gr::noncoherent {
namespace {

class eigen_tx_impl final : public eigen_tx, public frame_source
{
public:
    explicit eigen_tx_impl(const waveform& format)
        : gr::sync_block("eigen_tx", complex_ports(0), complex_ports(1)),
          frame_source(format, {{format.payload_bytes()}}),
          d_encoder(format.settings())
    {
    }

    std::uint64_t frames_sent() const override { return frames_encoded(); }

private:
    void encode(const frame_contents& contents) override
    {
        if (const auto& content = contents[0])
            send(0, d_encoder.encode(*content));
    }

    eigen_encoder d_encoder;
};

} // namespace

eigen_tx::sptr eigen_tx::make(const waveform& format)
{
    return gnuradio::make_block_sptr<eigen_tx_impl>(format);
}

} // namespace gr::noncoherent
