// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/front_end.h>

#include <cstdint>
#include <memory>

namespace gr::noncoherent {

/// Removes strong interferers from N antennas, and gives the strongest of what remains.
/// It needs no pilots and no calibration, so it serves any waveform, and it passes the
/// signal whether or not an interferer is there. Its filters undo echoes and skew,
/// and follow motion.
///
/// In: N ports of complex samples, from antennas on one clock and with noise of about one
/// level. Out: `num_outputs` ports at the same rate, strongest first, each with the noise
/// of one antenna.
/// Messages out, "telemetry": a dictionary with the members of canceller_status, for
/// every 4096 samples. The log warns when it may be removing the signal itself.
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
    /// \param clean_samples  if not 0, the stream starts with so many samples of the
    ///                      signal without an interferer; see learn_signal()
    static sptr make(int num_antennas,
                     int num_outputs = 1,
                     double threshold_db = 25,
                     std::int64_t clean_samples = 0);

    /// Goes by this threshold from now on, and forgets what learn_signal() has learnt.
    virtual void set_threshold_db(double threshold_db) = 0;

    /// Says that the next `samples` hold the signal and no interferer. From then on,
    /// whatever is 6 dB stronger than they were is an interferer, whatever the threshold.
    virtual void learn_signal(std::int64_t samples) = 0;

    /// The latest.
    virtual canceller_status status() const = 0;

    virtual int latency() const = 0;
};

} // namespace gr::noncoherent
