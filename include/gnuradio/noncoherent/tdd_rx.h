// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_receiver.h>
#include <gnuradio/noncoherent/tdd_format.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The receiver of the tdd scheme: synchronisation, channel estimation, combining and
/// decoding. It serves the array on the uplink, and a single user on the downlink.
///
/// The telemetry adds, for each user, user_offset (from carrier_offset) and doppler, both
/// in subcarriers. Its sinr_db and iterations are other names for user_snr_db and
/// user_iterations. A frame's SNR is that of its weakest user.
///
/// Messages out, "channel": for tdd_downlink_tx, computed only if connected. Each is a
/// PDU of the response [user][antenna][carrier] at a frame's end; zeros for a silent
/// user.
/// A frame that the front end had to filter gives none, since its channel is the
/// filter's.
class NONCOHERENT_API tdd_rx : public link_receiver
{
public:
    using sptr = std::shared_ptr<tdd_rx>;

    /// \param user       short for an `only_users` of one; -1 leaves it to that
    /// \param combiner   "mmse", "zf" or "mrc". Interference from outside the link is
    ///                   whitened before any of them.
    /// \param estimator  "learned", "mvue" or "ls", as in zc_channel_estimator with no
    ///                   gains; it learns across frames
    static sptr make(const tdd_format& format,
                     int num_antennas,
                     int user = -1,
                     const std::string& combiner = "mmse",
                     const std::string& estimator = "learned",
                     int max_iterations = 30,
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     bool live = false,
                     const std::vector<int>& only_users = {},
                     int threads = 0,
                     bool front_end = true);
};

} // namespace gr::noncoherent
