// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>

#include <memory>

namespace gr::noncoherent {

/// Takes a signal out of a capture that is wider than it, or tuned beside it: shifts it
/// to the centre, filters out its neighbours, and resamples by any ratio.
///
/// In and out: one port of complex samples per antenna. All get the same filter, so their
/// phases are kept. Output m is the capture at the time m / signal_rate; the last 30 or
/// so of a stream that ends are not given.
///
/// Tags move to the first output that is not earlier. rx_time, rx_rate and rx_freq are
/// corrected, so gaps and retunes are still counted.
class NONCOHERENT_API signal_tuner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<signal_tuner>;

    /// \param num_antennas   1 to 256
    /// \param sample_rate    of the capture, in samples per second
    /// \param signal_rate    the transmitter's, within a factor of 10,000 of that
    /// \param signal_offset  Hz from the capture's centre to the signal's
    /// \param bandwidth      the share of the lower rate that passes unchanged, 0.5 to 1.
    ///                       Up to 0.9, all outside that rate falls by 90 dB.
    static sptr make(int num_antennas,
                     double sample_rate,
                     double signal_rate,
                     double signal_offset = 0,
                     double bandwidth = 0.8);
};

} // namespace gr::noncoherent
