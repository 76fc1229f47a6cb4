// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/noncoherent/link_statistics.h>
#include <gnuradio/noncoherent/tdd_format.h>

namespace gr::noncoherent {

/// The receiver of the tdd scheme: ofdm_sync, then channel estimation, combining and
/// decoding. It serves the array on the uplink, and a single user on the downlink.
///
/// In: N ports of complex samples, at any level. The array needs no calibration.
/// Messages out:
///   "packets"    one port for each user decoded, numbered from 0 if there are several.
///                The metadata is the telemetry of the packet's last frame, and "user".
///   "telemetry"  for each frame, the entries of ofdm_sync's tag; crc_ok (whether all who
///                were heard decoded), frames and frames_ok; and vectors with an entry
///                for each user decoded: heard, decoded, iterations, sinr_db (after
///                combining), user_offset (from carrier_offset) and doppler, both in
///                subcarriers.
///   "channel"    for tdd_downlink_tx, computed only if connected: a PDU of the response
///                [user][antenna][carrier] at the frame's end; zeros for a silent user.
///   "events"     as from ofdm_sync.
class NONCOHERENT_API tdd_rx : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<tdd_rx>;

    /// \param user       the only one to decode; -1 for all
    /// \param combiner   "mmse", "zf" or "mrc". Interference from outside the link is
    ///                   whitened before any of them.
    /// \param estimator  "learned", "mvue" or "ls", as in zc_channel_estimator with no
    ///                   gains; it learns within each frame
    /// \param live       for a radio's samples. When frames pile up, it skips some and
    ///                   logs that, rather than let the radio overflow. Never set it
    ///                   for a replay.
    static sptr make(const tdd_format& format,
                     int num_antennas,
                     int user = -1,
                     const std::string& combiner = "mmse",
                     const std::string& estimator = "learned",
                     int max_iterations = 30,
                     double false_alarm_rate = 1e-10,
                     int max_carrier_offset = 10,
                     bool live = false);

    virtual sync_statistics sync_counts() const = 0;

    /// A frame is ok if crc_ok, and its SNR is that of its weakest user.
    virtual decoder_statistics decoder_counts() const = 0;
};

} // namespace gr::noncoherent
