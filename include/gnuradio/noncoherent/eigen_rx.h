// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_receiver.h>

#include <memory>
#include <string>

namespace gr::noncoherent {

/// The whole receiver of the eigen scheme. In one block it does the work of ofdm_sync,
/// and of a turbo_decoder that forms its own beams. Unlike those of covariance_estimator,
/// eigen_projector and dmmse_suppressor, its modes and subbands can change with each
/// frame, and the decoder's soft symbols can train them.
///
/// ofdm_sync.h and turbo_decoder.h describe the arguments, and the scheme's telemetry.
class NONCOHERENT_API eigen_rx : public link_receiver
{
public:
    using sptr = std::shared_ptr<eigen_rx>;

    static sptr make(const waveform& format,
                     int num_antennas,
                     int num_modes = 0,
                     int subbands = 0,
                     int max_iterations = 40,
                     const std::string& demodulator = "joint",
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     const std::string& beams = "adaptive",
                     int threads = 0,
                     bool live = false,
                     bool front_end = true);
};

} // namespace gr::noncoherent
