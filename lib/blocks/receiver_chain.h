// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/frame_sink.h"

#include <gnuradio/hier_block2.h>
#include <gnuradio/noncoherent/ofdm_sync.h>

#include <memory>
#include <string>
#include <utility>

namespace gr::noncoherent {

/// Implements a scheme's whole receiver, such as eigen_rx: ofdm_sync into a frame_sink,
/// with every message output of the two as its own.
template <typename Interface>
class receiver_chain final : public Interface
{
public:
    receiver_chain(const std::string& name,
                   ofdm_sync::sptr sync,
                   std::shared_ptr<frame_sink> decoder)
        : gr::hier_block2(name, sync->input_signature(), complex_ports(0)),
          d_sync(std::move(sync)),
          d_decoder(std::move(decoder))
    {
        for (int n = 0; n < d_sync->input_signature()->max_streams(); ++n) {
            d_sync->set_min_output_buffer(n, d_decoder->frames_to_buffer() *
                                                 d_decoder->output_multiple());
            this->connect(this->self(), n, d_sync, n);
            this->connect(d_sync, n, d_decoder, n);
        }
        // The scheduler sizes the radio's buffers from this rate. They must last while
        // the synchroniser waits for a core, or the radio overflows before frames are
        // shed.
        if (d_decoder->live())
            d_sync->set_relative_rate(d_sync->relative_rate_i(),
                                      4 * d_sync->relative_rate_d());
        expose(d_sync);
        expose(d_decoder);
    }

    sync_statistics sync_counts() const final { return d_sync->statistics(); }
    decoder_statistics decoder_counts() const final
    {
        return d_decoder->receiver().counts();
    }

    decoder_statistics user_counts(int user) const final
    {
        return d_decoder->receiver().user_counts(user);
    }

private:
    void expose(const basic_block_sptr& block)
    {
        // GNU Radio keeps both ends of a message connection. Given self(), this block
        // would own itself, and it and its buffers would never be freed.
        const basic_block_sptr unowned_self(basic_block_sptr(), this);
        const pmt::pmt_t ports = block->message_ports_out();
        for (size_t i = 0; i < pmt::length(ports); ++i) {
            const pmt::pmt_t port = pmt::vector_ref(ports, i);
            this->message_port_register_hier_out(port);
            this->msg_connect(block, port, unowned_self, port);
        }
    }

    ofdm_sync::sptr d_sync;
    std::shared_ptr<frame_sink> d_decoder;
};

/// `decoder` is a frame_sink, under any interface.
template <typename Interface>
std::shared_ptr<Interface> make_chain(const std::string& name,
                                      const ofdm_sync::sptr& sync,
                                      const basic_block_sptr& decoder)
{
    return gnuradio::make_block_sptr<receiver_chain<Interface>>(
        name, sync, std::dynamic_pointer_cast<frame_sink>(decoder));
}

} // namespace gr::noncoherent
