// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/noncoherent/link_statistics.h>

namespace gr::noncoherent {

/// The whole receiver of the eigen scheme: ofdm_sync, and a turbo_decoder that forms its
/// own beams. That does the work of covariance_estimator, eigen_projector and
/// dmmse_suppressor in one block, where the number of modes and subbands can change with
/// each frame and the decoder's soft symbols can train the beams.
///
/// In: N ports of complex samples, at any level. The array needs no calibration.
/// Messages out: "packets", "telemetry" and "monitor" as from turbo_decoder, and "events"
/// as from ofdm_sync. Those blocks' headers describe the arguments.
class NONCOHERENT_API eigen_rx : virtual public gr::hier_block2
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
                     bool live = false);

    virtual sync_statistics sync_counts() const = 0;
    virtual decoder_statistics decoder_counts() const = 0;
};

} // namespace gr::noncoherent
