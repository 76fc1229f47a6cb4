// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>

#include <memory>

namespace gr::noncoherent {

/// Removes strong interferers from N antennas, and gives the strongest of what remains.
/// It needs no pilots and no calibration, so it serves any waveform, and it passes the
/// signal whether or not an interferer is there. Its filters undo echoes and skew.
///
/// In: N ports of complex samples, from antennas on one clock and with noise of about one
/// level. Out: `num_outputs` ports at the same rate, strongest first, each with the noise
/// of one antenna.
///
/// Its delay is 0: output k belongs to input k, and port 0's tags go to the same samples
/// of every output. An output appears once the input is at most latency() samples ahead,
/// or has ended. The filters are renewed every 4096 samples and fade into each other, so
/// gain and phase move smoothly. Outputs within 40 samples of a NaN or infinite one are
/// 0.
class NONCOHERENT_API interference_canceller : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<interference_canceller>;

    /// \param num_antennas  1 to 16. Each interferer that fills the band takes one
    /// \param threshold_db  a source whose power on each antenna is more than this over
    ///                      the noise is an interferer; 3 to 90. Set it above the
    ///                      signal's SNR
    static sptr make(int num_antennas, int num_outputs = 1, double threshold_db = 25);

    virtual int latency() const = 0;
};

} // namespace gr::noncoherent
