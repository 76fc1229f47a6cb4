// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/noncoherent/link_statistics.h>

namespace gr::noncoherent {

/// What the receivers of all schemes have in common: ofdm_sync, and then a decoder.
///
/// In: N ports of complex samples, at any level. The array needs no calibration.
/// Messages out:
///   "packets"    PDUs of bytes, each with its CRC right. The metadata is "user", and the
///                telemetry of the packet's last frame.
///   "packets0", "packets1" and so on: the same, user by user.
///   "telemetry"  for each frame, the entries of ofdm_sync's "frame" tag, the scheme's
///                own, and:
///                  crc_ok           whether someone was heard, and all who were decoded
///                  snr_db           after combining, with interference as noise
///                  frames           how many have been tried so far
///                  frames_ok        how many of those had crc_ok
///                and vectors with an entry for each user that is delivered:
///                  heard            1 if the user seems to have sent anything, or else 0
///                  decoded          1 if its CRC is right
///                  user_snr_db      its SNR after combining
///                  user_iterations  those of its decoder
///   "monitor"    for displays, computed only if connected: the telemetry, level_db (of
///                each input), eigenvalues (of the inputs' covariance, at most 16) and,
///                where the scheme has them, weights (subbands x inputs, the strongest
///                beam) and the constellations before and after combining. For each
///                carrier, after_db is the preamble's power behind the best beam of unit
///                norm, and residual_db the noise and interference in that. The totals so
///                far are bytes (delivered) and frames_shed, and user_bytes and
///                user_frames_ok for the users whose numbers are in users.
///   "events" and "antennas" as from ofdm_sync.
///
/// receiver_settings.h describes the arguments that they share, but for `live`, which is
/// for a radio's samples. When frames pile up, a live receiver first cuts iterations
/// short and then skips frames, and logs that, rather than let the radio overflow. Never
/// set it for a replay.
class NONCOHERENT_API link_receiver : virtual public gr::hier_block2
{
public:
    virtual sync_statistics sync_counts() const = 0;
    virtual decoder_statistics decoder_counts() const = 0;

    /// Of the frames in which this user was heard.
    virtual decoder_statistics user_counts(int user) const = 0;
};

} // namespace gr::noncoherent
