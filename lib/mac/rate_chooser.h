// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <vector>

namespace gr::noncoherent {

/// A mode, as the link layer sees it. A ladder lists modes from the most robust up.
struct rung {
    size_t bytes;  ///< of one message
    double snr_db; ///< from which nine frames in ten should decode
};

/// What a receiver made of a frame whose header it could read.
struct frame_outcome {
    int mode;
    double snr_db;
    bool decoded;
};

/// Chooses the mode that promises the most goodput, at the receiving end of a link.
///
/// It keeps each mode's chance of success at each SNR. That starts from the ladder's
/// thresholds and learns from every frame, since echoes, fading and interference move the
/// thresholds, and each mode's differently. Losses that hit all modes alike therefore do
/// not lower the rate. What was learnt fades, so a mode that failed is tried again.
class rate_chooser
{
public:
    explicit rate_chooser(std::vector<rung> ladder = {});

    /// Ignores a mode that is not on the ladder.
    void observe(const frame_outcome& frame);

    /// Forgets the SNR, as after an outage.
    void forget_snr() { d_recent.clear(); }

    /// The median of the last few frames; the lowest that it knows of if there were none.
    double snr_db() const;
    int best() const;

private:
    static constexpr int lowest_db = -12, bins = 48; ///< of 1 dB each

    double expected(size_t mode, double snr_db) const;
    int bin() const;

    std::vector<rung> d_ladder;
    /// For each mode: the share of its expected successes that came about.
    std::vector<std::array<double, bins>> d_trust;
    std::deque<frame_outcome> d_recent;
};

} // namespace gr::noncoherent
