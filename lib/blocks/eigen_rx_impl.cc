// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receiver_chain.h"

#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/turbo_decoder.h>

namespace gr::noncoherent {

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
    return gnuradio::make_block_sptr<receiver_chain<eigen_rx>>(
        "eigen_rx", std::move(sync), std::dynamic_pointer_cast<frame_sink>(decoder));
}

} // namespace gr::noncoherent
