// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_format.h>
#include <gnuradio/noncoherent/link_receiver.h>

#include <memory>
#include <vector>

namespace gr::noncoherent {

/// The receiver of the grassmann scheme: synchronisation, spatial whitening, and a soft
/// detector iterated with every user's decoder. It estimates the SNR, and never the
/// channel.
///
/// The telemetry adds users_ok (the numbers of those that decoded, asked for or not),
/// iterations and modes. A frame's SNR is that of all users together.
class NONCOHERENT_API grassmann_rx : public link_receiver
{
public:
    using sptr = std::shared_ptr<grassmann_rx>;

    static sptr make(const grassmann_format& format,
                     int num_antennas,
                     const std::vector<int>& only_users = {},
                     int max_iterations = 40,
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     bool live = false,
                     int threads = 0,
                     bool front_end = true);

    /// The same with the format in its parts. `wanted` is only_users.
    static sptr make(const waveform& format,
                     const superposition& users,
                     int num_antennas,
                     const std::vector<int>& wanted = {},
                     int max_iterations = 40,
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     bool live = false,
                     int threads = 0,
                     bool front_end = true);
};

} // namespace gr::noncoherent
