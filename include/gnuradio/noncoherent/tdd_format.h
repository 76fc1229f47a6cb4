// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/waveform.h>

#include <string>

namespace gr::noncoherent {

inline constexpr int max_tdd_users = 16;

/// Everything that the stations of a tdd link must agree on. It never changes once made.
///
/// A frame is as long as the waveform's, and takes its carriers, code, code rate and link
/// id. The waveform's tiles, pilots and PSK order play no part.
class NONCOHERENT_API tdd_format
{
public:
    /// Throws std::invalid_argument, naming the setting and its range.
    /// \param modulation  "qpsk" or "16qam"
    /// \param trainings   per frame, 2 to 32, evenly spaced from its start to its end.
    ///                    More follow faster fading, and leave less room for data.
    explicit tdd_format(const waveform& frame = waveform(),
                        int num_users = 1,
                        const std::string& modulation = "qpsk",
                        int trainings = 4);

    const waveform& frame() const { return d_frame; }
    int num_users() const { return d_users; }
    std::string modulation() const { return d_bits == 2 ? "qpsk" : "16qam"; }
    int bits_per_symbol() const { return d_bits; }
    int trainings() const { return d_trainings; }

    /// The longest PDU that one frame carries for one user.
    int payload_bytes() const { return d_payload_bytes; }

    /// Each user's payload bits per sample, with frames back to back.
    double net_rate() const { return 8.0 * d_payload_bytes / d_frame.frame_samples(); }

private:
    waveform d_frame;
    int d_users, d_bits, d_trainings, d_payload_bytes = 0;
};

} // namespace gr::noncoherent
