// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fourier.h"
#include "support/stream_view.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Where and at what frequency one antenna hears what another hears.
struct antenna_match {
    int64_t lag;      ///< samples later, at the centre of the echoes
    double frequency; ///< turns per sample higher
    double strength;  ///< about 1 for each lag compared, if they have nothing in common

    /// Whether the phase between the two turns steadily, as between two oscillators, and
    /// not as it does in fading.
    bool steady;
};

/// Compares two antennas by whatever they both hear, be it the signal or an interferer.
/// It knows nothing of frames.
class antenna_matcher
{
public:
    /// The samples to compare: `count` of the reference antenna's, from `position` on.
    /// What lies outside the view counts as zeros.
    struct excerpt {
        stream_view view;
        size_t reference;
        int64_t position;
        size_t count;
    };

    /// The longest excerpt that is of use. It finds antennas that are 8 dB under the
    /// noise.
    static constexpr size_t longest_excerpt = 16384;

    /// @param period  a lag at which the signal resembles itself: its FFT's length
    explicit antenna_matcher(int64_t period);

    /// Nothing unless the antenna matches within a few samples of `lag`, at any
    /// frequency.
    std::optional<antenna_match>
    match_near(const excerpt& part, size_t antenna, int64_t lag);

    /// The best match within `reach` samples either way. It reads no samples from before
    /// the excerpt: an antenna that is ahead is matched by its own excerpt, later in the
    /// reference.
    std::optional<antenna_match>
    search(const excerpt& part, size_t antenna, int64_t reach);

private:
    enum class feature { samples, envelope };

    std::vector<cdouble> part_sums(int64_t shift) const;
    std::optional<antenna_match> measure(int64_t lag, double frequency);
    double coarse_frequency();
    const cfloat* flattened_spectrum(const stream_view& view,
                                     size_t antenna,
                                     int64_t position,
                                     size_t count,
                                     feature kind);
    std::vector<int64_t>
    likely_lags(const excerpt& part, size_t antenna, int64_t reach, feature kind);

    int64_t d_period;
    fourier d_forward, d_backward, d_turns;
    std::vector<cfloat> d_reference, d_other, d_flattened;
};

} // namespace gr::noncoherent
