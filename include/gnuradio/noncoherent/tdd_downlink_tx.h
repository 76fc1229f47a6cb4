// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_transmitter.h>
#include <gnuradio/noncoherent/tdd_format.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The array's transmitter in the tdd scheme: it sends each user's packets on a beam
/// formed from that user's uplink channel. A user receives with tdd_rx(format, 1, user).
///
/// Messages: "packets" and "sent" for each user, as in tdd_tx; and "channel" from the
/// array's tdd_rx. Packets wait until every user has been heard once, and then go out on
/// each user's latest channel, however old. The block ends when the senders of all users
/// and of the channel have ended.
/// Out: N ports of bursts. The users get equal power, and the busiest antenna has an RMS
/// amplitude of transmit_amplitude.
///
/// Real radios need `calibration`: for each antenna, the complex gain of its transmit
/// chain over that of its receive chain, up to a common factor. Without it the beams
/// miss.
class NONCOHERENT_API tdd_downlink_tx : virtual public link_transmitter
{
public:
    using sptr = std::shared_ptr<tdd_downlink_tx>;

    /// \param precoder     "zf", which needs as many antennas as users, or "mrt"
    /// \param calibration  empty for an array that is reciprocal as it is
    static sptr make(const tdd_format& format,
                     int num_antennas,
                     const std::string& precoder = "zf",
                     const std::vector<gr_complex>& calibration = {},
                     bool start_together = false,
                     const std::string& length_tag = "",
                     bool continuous = false);

    /// Takes effect from the next frame.
    virtual void set_calibration(const std::vector<gr_complex>& calibration) = 0;
};

} // namespace gr::noncoherent
