// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/noncoherent/link_statistics.h>
#include <gnuradio/noncoherent/multiuser_format.h>

namespace gr::noncoherent {

/// The whole receiver of the multiuser scheme: ofdm_sync and multiuser_decoder, whose
/// headers describe the arguments.
///
/// In: N ports of complex samples, at any level. The array needs no calibration.
/// Messages out: each user's packets and "telemetry" as from multiuser_decoder, and
/// "events" as from ofdm_sync.
class NONCOHERENT_API multiuser_rx : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<multiuser_rx>;

    static sptr make(const multiuser_format& format,
                     int num_antennas,
                     int max_iterations = 40,
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     bool live = false);

    virtual sync_statistics sync_counts() const = 0;
    virtual decoder_statistics decoder_counts() const = 0;
    virtual decoder_statistics user_counts(int user) const = 0;
};

} // namespace gr::noncoherent
