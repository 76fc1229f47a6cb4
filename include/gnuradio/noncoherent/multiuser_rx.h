// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_receiver.h>
#include <gnuradio/noncoherent/multiuser_format.h>

#include <memory>
#include <vector>

namespace gr::noncoherent {

/// The whole receiver of the multiuser scheme. It does the work of ofdm_sync and
/// multiuser_decoder, whose headers describe the arguments, and the scheme's telemetry.
class NONCOHERENT_API multiuser_rx : public link_receiver
{
public:
    using sptr = std::shared_ptr<multiuser_rx>;

    static sptr make(const multiuser_format& format,
                     int num_antennas,
                     int max_iterations = 40,
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     bool live = false,
                     const std::vector<int>& only_users = {},
                     int threads = 0,
                     bool front_end = true);
};

} // namespace gr::noncoherent
