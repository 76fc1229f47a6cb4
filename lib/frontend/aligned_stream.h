// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/sample_store.h"

#include <gnuradio/noncoherent/front_end.h>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// What brings one antenna into step: aligned[t] = raw[t - delay] exp(-2 pi j frequency
/// t).
struct antenna_correction {
    int64_t delay = 0;
    double frequency = 0; ///< turns per sample

    bool operator==(const antenna_correction&) const = default;
};

/// Each antenna against antenna 0, with offsets in subcarriers of `fft_size`.
std::vector<antenna_step> steps_of(std::span<const antenna_correction> corrections,
                                   int fft_size);

/// The antennas with their corrections applied. It stores samples only while it corrects
/// or is told to keep some; otherwise it hands the caller's view straight on. What it
/// shows does not depend on how the stream is cut up.
class aligned_stream
{
public:
    explicit aligned_stream(size_t antennas);

    const std::vector<antenna_correction>& corrections() const { return d_corrections; }
    bool corrects() const;

    /// Applies new corrections from now on, also to positions that were shown before.
    /// Raw samples before `floor` count as zeros.
    void correct(std::vector<antenna_correction> corrections, int64_t floor);

    /// Keeps the raw samples from this position on, until release().
    void keep(int64_t position) { d_kept = position; }
    void release() { d_kept = never; }

    /// The first raw position that aligned positions from `position` on depend on.
    int64_t raw_begin(int64_t position) const;

    /// The raw position after the last that those before `position` depend on.
    int64_t raw_end(int64_t position) const;

    /// Takes from `input` what is needed to show the aligned stream from `begin` to
    /// `end`, and shows as much as it can; perhaps more. `begin` must never go back, but
    /// for after correct(). When the input has ended, zeros follow each antenna until the
    /// most delayed has ended too. The result has no `more` only once it is all shown.
    stream_view show(const stream_view& input, int64_t begin, int64_t end);

    /// The raw samples that are kept, after taking from `input` those before `end`.
    stream_view kept(const stream_view& input, int64_t end);

    /// The caller's samples before this position will not be read again, if show() is
    /// not asked for any before `begin`.
    int64_t oldest_needed(int64_t begin) const;

private:
    static constexpr int64_t never = std::numeric_limits<int64_t>::max();

    bool stores() const { return d_kept != never || corrects(); }
    void take(const stream_view& input, int64_t begin, int64_t end);
    void render(int64_t end);

    std::vector<antenna_correction> d_corrections;
    int64_t d_kept = never;
    int64_t d_floor = 0;

    /// The caller has been told that it may drop what lies before this position.
    int64_t d_taken = 0;
    sample_store d_raw, d_aligned;
    bool d_stale = false; ///< whether d_aligned has other corrections
};

} // namespace gr::noncoherent
