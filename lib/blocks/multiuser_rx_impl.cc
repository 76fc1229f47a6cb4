// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/user_queues.h"

#include <gnuradio/noncoherent/multiuser_decoder.h>
#include <gnuradio/noncoherent/multiuser_rx.h>
#include <gnuradio/noncoherent/ofdm_sync.h>

namespace gr::noncoherent {
namespace {

class multiuser_rx_impl final : public multiuser_rx
{
public:
    multiuser_rx_impl(int antennas,
                      int users,
                      ofdm_sync::sptr sync,
                      multiuser_decoder::sptr decoder)
        : gr::hier_block2("multiuser_rx", complex_ports(antennas), complex_ports(0)),
          d_sync(std::move(sync)),
          d_decoder(std::move(decoder))
    {
        for (int n = 0; n < antennas; ++n) {
            connect(self(), n, d_sync, n);
            connect(d_sync, n, d_decoder, n);
        }
        expose(d_sync, "events");
        expose(d_decoder, "telemetry");
        for (int user = 0; user < users; ++user)
            expose(d_decoder, user_port("packets", user, users));
    }

    sync_statistics sync_counts() const override { return d_sync->statistics(); }
    decoder_statistics decoder_counts() const override { return d_decoder->statistics(); }
    decoder_statistics user_counts(int user) const override
    {
        return d_decoder->user_statistics(user);
    }

private:
    void expose(const basic_block_sptr& block, const std::string& port)
    {
        message_port_register_hier_out(pmt::mp(port));
        msg_connect(block, port, self(), port);
    }

    ofdm_sync::sptr d_sync;
    multiuser_decoder::sptr d_decoder;
};

} // namespace

multiuser_rx::sptr multiuser_rx::make(const multiuser_format& format,
                                      int num_antennas,
                                      int max_iterations,
                                      double false_alarm_rate,
                                      int max_carrier_offset)
{
    auto sync = ofdm_sync::make(format.frame(), num_antennas, false_alarm_rate,
                                max_carrier_offset);
    auto decoder = multiuser_decoder::make(format, num_antennas, max_iterations);
    return gnuradio::make_block_sptr<multiuser_rx_impl>(
        num_antennas, format.users(), std::move(sync), std::move(decoder));
}

} // namespace gr::noncoherent
