// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"

#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/ofdm_sync.h>
#include <gnuradio/noncoherent/turbo_decoder.h>

namespace gr::noncoherent {
namespace {

class eigen_rx_impl final : public eigen_rx
{
public:
    eigen_rx_impl(int antennas, ofdm_sync::sptr sync, turbo_decoder::sptr decoder)
        : gr::hier_block2("eigen_rx", complex_ports(antennas), complex_ports(0)),
          d_sync(std::move(sync)),
          d_decoder(std::move(decoder))
    {
        for (int n = 0; n < antennas; ++n) {
            connect(self(), n, d_sync, n);
            connect(d_sync, n, d_decoder, n);
        }
        expose(d_sync, "events");
        for (const char* port : {"packets", "telemetry", "monitor"})
            expose(d_decoder, port);
    }

    sync_statistics sync_counts() const override { return d_sync->statistics(); }
    decoder_statistics decoder_counts() const override { return d_decoder->statistics(); }

private:
    void expose(const basic_block_sptr& block, const char* port)
    {
        message_port_register_hier_out(pmt::mp(port));
        msg_connect(block, port, self(), port);
    }

    ofdm_sync::sptr d_sync;
    turbo_decoder::sptr d_decoder;
};

} // namespace

eigen_rx::sptr eigen_rx::make(const waveform& format,
                              int num_antennas,
                              int num_modes,
                              int subbands,
                              int max_iterations,
                              const std::string& demodulator,
                              double false_alarm_rate,
                              int max_carrier_offset,
                              const std::string& beams,
                              int threads,
                              bool live)
{
    auto sync =
        ofdm_sync::make(format, num_antennas, false_alarm_rate, max_carrier_offset);
    auto decoder = turbo_decoder::make(format, num_antennas, beams, num_modes, subbands,
                                       max_iterations, demodulator, threads, live);

    // Frames must be able to wait for every thread; live, also through a stall of the
    // host.
    const long frame_bytes = sizeof(cfloat) * num_antennas * format.frame_symbols() *
                             format.settings().carriers;
    const long frames = std::min<long>(2 * decoder->threads() + (live ? 48 : 2),
                                       std::max(4L, (64L << 20) / frame_bytes));
    for (int port = 0; port < num_antennas; ++port)
        sync->set_min_output_buffer(port, frames * format.frame_symbols());
    return gnuradio::make_block_sptr<eigen_rx_impl>(num_antennas, std::move(sync),
                                                    std::move(decoder));
}

} // namespace gr::noncoherent
