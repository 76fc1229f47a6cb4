// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_statistics.h>
#include <gnuradio/noncoherent/multiuser_format.h>
#include <gnuradio/sync_block.h>

#include <memory>
#include <vector>

namespace gr::noncoherent {

/// Decodes frames of the multiuser scheme into each user's packets, with the joint
/// receiver. It learns from each frame who is sending, their powers and offsets, the
/// noise and the cross term, so neither the level nor the array's calibration matters.
///
/// In: `num_antennas` ports of `carriers` complex values, in whole frames.
/// Messages out: "packets", "telemetry" and "monitor" as link_receiver.h describes, which
/// also explains the arguments. The telemetry adds:
///   power_db    for each user, per antenna and carrier; likewise noise_db
///   rotation    for each user, the turns that its offset adds to a step
///   steady      whether the channel held still enough to form beams
///   cross_term  if so, how alike the users' channels are, from 0 to 1
///   sinr_db, iterations  other names for user_snr_db and user_iterations
///
/// NaN and infinite samples count as zero.
class NONCOHERENT_API multiuser_decoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<multiuser_decoder>;

    static sptr make(const multiuser_format& format,
                     int num_antennas,
                     int max_iterations = 40,
                     bool live = false,
                     const std::vector<int>& only_users = {},
                     int threads = 0);

    /// A frame is ok as for crc_ok above, and its SNR is its weakest user's.
    virtual decoder_statistics statistics() const = 0;

    /// Of the frames in which this user was heard.
    virtual decoder_statistics user_statistics(int user) const = 0;
};

} // namespace gr::noncoherent
