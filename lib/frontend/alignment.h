// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/stream_view.h"

#include <gnuradio/noncoherent/front_end.h>

#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// What brings one antenna into step:
/// aligned[t] = raw[t - delay] exp(-2 pi j frequency t).
struct antenna_correction {
    int64_t delay = 0;
    double frequency = 0; ///< turns per sample

    bool operator==(const antenna_correction&) const = default;
};

/// What brings all antennas into step. It keeps no samples, so any thread may apply it.
struct alignment {
    std::vector<antenna_correction> antennas;
    int64_t floor = 0; ///< raw samples before this position count as zeros

    bool operator==(const alignment&) const = default;

    bool corrects() const;
    int64_t least_delay() const;
    int64_t most_delay() const;

    /// The first raw position that aligned positions from `position` on depend on.
    int64_t raw_begin(int64_t position) const;

    /// Where the aligned stream ends. Once the raw one has no more, zeros follow each
    /// antenna until the most delayed has ended too.
    int64_t end_of(const stream_view& raw) const;

    /// The aligned samples from `begin` to `end`, which lie in `storage` if any needs a
    /// correction. They do not depend on the range that is asked for.
    stream_view apply(const stream_view& raw,
                      int64_t begin,
                      int64_t end,
                      plane_buffer& storage) const;

    /// Each antenna against antenna 0, with offsets in subcarriers of `fft_size`.
    std::vector<antenna_step> steps(int fft_size) const;
};

} // namespace gr::noncoherent
