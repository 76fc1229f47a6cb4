// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <gnuradio/noncoherent/recording.h>

#include <cstddef>
#include <vector>

/// Diagnosis takes the same time for any length of recording, because it reads only a few
/// short excerpts, from where a signal is likeliest.
namespace gr::noncoherent {

/// A signal's rate and centre within a capture.
struct tuning {
    double ratio = 1; ///< the capture's rate over the signal's
    double shift = 0; ///< of the signal's centre, as a share of the capture's rate
    double bandwidth = 0.8;

    bool is_needed() const { return ratio != 1 || shift != 0; }
};

/// One way to take samples from a recording.
struct reading {
    recording_reader::sptr capture; ///< which can seek, and has no tuner of its own
    tuning tuned{};
    bool mirrored = false;
    std::vector<double> places{}; ///< as shares of its length, the likeliest first
};

/// The place where the level stands highest over what is usual, and up to three where it
/// stands less high, all at least `apart` samples from each other. Each band of the
/// spectrum has its own usual level, so a steady neighbour hides nothing.
std::vector<double> likely_places(recording_reader& capture, size_t apart);

/// A reading's places, and then some spread evenly, for a signal that no level betrays.
std::vector<double> with_even_places(const reading& how, size_t apart);

/// The signal from `before` its samples before a place to `after` beyond it, as far as
/// the recording goes, on the first `max_antennas`. Bad samples are left as they are.
plane_buffer excerpt(
    const reading& how, double place, size_t before, size_t after, size_t max_antennas);

/// Up to `count` samples from where a pipe stands, as a recording that can seek.
recording_reader::sptr held_in_memory(recording_reader& pipe, size_t count);

} // namespace gr::noncoherent
