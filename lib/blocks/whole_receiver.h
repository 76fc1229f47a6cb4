// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "blocks/sample_sink.h"

#include <gnuradio/hier_block2.h>

#include <memory>
#include <string>
#include <utility>

namespace gr::noncoherent {

/// Implements a scheme's receiver, such as eigen_rx: a sample_sink, with every message
/// output of that as its own.
template <typename Interface>
class whole_receiver final : public Interface
{
public:
    whole_receiver(const std::string& name, std::shared_ptr<sample_sink> sink)
        : gr::hier_block2(name, sink->input_signature(), complex_ports(0)),
          d_sink(std::move(sink))
    {
        for (int n = 0; n < d_sink->input_signature()->max_streams(); ++n)
            this->connect(this->self(), n, d_sink, n);

        // GNU Radio keeps both ends of a message connection. Given self(), this block
        // would own itself, and it and its buffers would never be freed.
        const basic_block_sptr unowned_self(basic_block_sptr(), this);
        const pmt::pmt_t ports = d_sink->message_ports_out();
        for (size_t i = 0; i < pmt::length(ports); ++i) {
            const pmt::pmt_t port = pmt::vector_ref(ports, i);
            this->message_port_register_hier_out(port);
            this->msg_connect(d_sink, port, unowned_self, port);
        }
    }

    sync_statistics sync_counts() const final { return d_sink->statistics(); }
    decoder_statistics decoder_counts() const final
    {
        return d_sink->receiver().counts();
    }

    decoder_statistics user_counts(int user) const final
    {
        return d_sink->receiver().user_counts(user);
    }

private:
    std::shared_ptr<sample_sink> d_sink;
};

template <typename Interface>
std::shared_ptr<Interface> make_receiver(const std::string& scheme,
                                         const link_format& format,
                                         int antennas,
                                         const receiver_settings& settings,
                                         bool live)
{
    return gnuradio::make_block_sptr<whole_receiver<Interface>>(
        scheme + "_rx", gnuradio::make_block_sptr<sample_sink>(
                            scheme + "_receiver", format, antennas, settings, live));
}

} // namespace gr::noncoherent
