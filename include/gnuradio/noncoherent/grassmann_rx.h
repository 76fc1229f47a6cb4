// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/noncoherent/grassmann_codebook.h>
#include <gnuradio/noncoherent/link_statistics.h>

namespace gr::noncoherent {

/// The receiver of the grassmann scheme: ofdm_sync, spatial whitening, and a soft
/// detector iterated with every user's decoder. It estimates the SNR, and never the
/// channel.
///
/// In: N ports of complex samples, at any level. The array needs no calibration.
/// Messages out:
///   "packets"    the PDUs of the wanted users, with "user" and the telemetry as metadata
///   "packets0", "packets1", ...  the same, user by user
///   "telemetry"  for each frame, the entries of ofdm_sync's "frame" tag, and crc_ok
///                (of all wanted users), users_ok (those that were decoded, wanted or
///                not), iterations, modes, snr_db (all users together, after
///                combining), frames and frames_ok
///   "events"     as from ofdm_sync
class NONCOHERENT_API grassmann_rx : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<grassmann_rx>;

    /// \param wanted          the users to deliver; empty for all
    /// \param max_iterations  of each user's decoder; 1 to 1000
    /// \param live            for a radio's samples. When frames pile up, it skips
    ///                        some and logs that, rather than let the radio overflow.
    ///                        Never set it for a replay.
    /// ofdm_sync describes false_alarm_rate and max_carrier_offset.
    static sptr make(const waveform& format,
                     const superposition& users,
                     int num_antennas,
                     const std::vector<int>& wanted = {},
                     int max_iterations = 40,
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     bool live = false);

    virtual sync_statistics sync_counts() const = 0;
    virtual decoder_statistics decoder_counts() const = 0;
};

} // namespace gr::noncoherent
