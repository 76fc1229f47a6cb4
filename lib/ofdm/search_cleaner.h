// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/chirp_exciser.h"
#include "frontend/recheck.h"
#include "frontend/segment_whitener.h"
#include "ofdm/acquisition.h"

#include <functional>
#include <optional>

namespace gr::noncoherent {

/// Cleans a stretch of the stream in which the plain search has found nothing, for a
/// second search. With no frame to measure it cannot tell which remedy is the better, so
/// it offers one after the other.
class search_cleaner
{
public:
    using finder = std::function<std::optional<detection>(const stream_view&)>;

    explicit search_cleaner(const waveform_settings& settings);

    /// Whether the samples from `begin` to `end` hold anything that could hide a frame
    /// and that cleaning could remove. It costs a small part of searching them.
    bool could_hide_frame(const stream_view& view, int64_t begin, int64_t end);

    /// Shows `find` cleaned copies of the samples from `begin` to `end`, until it finds a
    /// frame in one.
    std::optional<detection>
    search(const stream_view& view, int64_t begin, int64_t end, const finder& find);

    /// The same with the filter of the last search that found a frame, which costs a
    /// small part of fitting one. It finds nothing if that has become much worse than it
    /// was.
    std::optional<detection> search_as_before(const stream_view& view,
                                              int64_t begin,
                                              int64_t end,
                                              const finder& find);

    /// The samples in which the last search found its frame.
    stream_view cleaned() const;

    /// Says that the antennas have been realigned, which can change the answer of
    /// could_hide_frame() with no change in power.
    void forget()
    {
        d_recheck = {};
        d_fresh_statistic = 0;
    }

private:
    size_t d_size;
    frequency_band d_band;
    segment_whitener d_whitener;
    chirp_exciser d_exciser;
    recheck d_recheck;
    plane_buffer d_samples;
    int64_t d_begin = 0; ///< of those samples
    double d_fresh_statistic =
        0; ///< of the filter's first frame; 0 if it is not to be reused
};

} // namespace gr::noncoherent
