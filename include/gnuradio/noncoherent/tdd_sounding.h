// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/recording.h>
#include <gnuradio/noncoherent/tdd_format.h>

#include <vector>

namespace gr::noncoherent {

/// Delay profiles from the trainings of tdd frames, averaged over the frames. Delays are
/// in samples from the mean delay of all users, and each path is about three wide. The
/// unused DC carrier leaves a floor 40 dB below the strongest path. All
/// but `frames` is empty if there was no frame.
struct channel_sounding {
    int frames = 0;
    std::vector<int> delays;

    /// [user][antenna][delay], in dBFS on one carrier; noise included.
    std::vector<std::vector<std::vector<double>>> profile_db;
    double noise_db = 0; ///< the floor of those profiles

    /// For each user, over all antennas, from the paths within 30 dB of its strongest and
    /// clear of the noise. A user that has none has -200 dB and zeros.
    std::vector<double> power_db, mean_delay, delay_spread;
};

/// Reads on from the reader's position, until its end or `max_frames`. Only the first
/// training of each frame is used, so the number of trainings need not be known.
NONCOHERENT_API channel_sounding sound_recording(recording_reader& reader,
                                                 const waveform& format,
                                                 int num_users,
                                                 int max_frames = 200);

} // namespace gr::noncoherent
