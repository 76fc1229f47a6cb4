// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/antenna_matcher.h"
#include "frontend/recheck.h"
#include "ofdm/frame_reader.h"
#include "ofdm/preamble_search.h"
#include "ofdm/search_cleaner.h"

#include <deque>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Finds the frames on antennas that are in step, and no more than that. It keeps no
/// samples, and what it finds does not depend on how much of the stream each view holds.
///
/// After a frame it tries only where the next would start. If none does, it searches
/// again from the last preamble, since lost samples can bring the next frame early.
///
/// A frame's first symbols say whether it has a header, and so how long it is. One
/// without has the waveform's length, and no header makes the search wait for longer than
/// that.
///
/// The front end stays out of the way until it is needed. The plain search runs first,
/// and a stretch where it finds nothing is cleaned and searched again if it holds an
/// interferer. Cleaning the frame itself is left to a frame_reader.
class frame_finder
{
public:
    frame_finder(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options);

    /// Searches on, and says whether a frame has been found that the view holds whole.
    /// It stays the frame in hand until take().
    bool find(const stream_view& view);

    /// Gives out the frame in hand.
    located_frame take(const stream_view& view);

    /// Whether the frame in hand showed on one antenna alone, but not on all together.
    bool found_on_one_antenna() const { return d_how == discovery::one_antenna; }

    /// The frame in hand after its preamble, which every frame shares, on the antenna
    /// that hears it best.
    antenna_matcher::excerpt excerpt(const stream_view& view);

    double carrier_offset() const
    {
        return d_pending.value_or(detection()).carrier_offset;
    }

    /// Says that the antennas have been adjusted under the frame in hand.
    void measure_again() { d_stale = true; }

    /// Forgets the frame in hand, and searches the samples from `position` on. Frames
    /// that have been given out are not found again, though they may now lie up to
    /// `shift` later.
    void search_again(int64_t position, int64_t shift);

    /// Samples before this position will not be read again.
    int64_t oldest_needed() const;

    /// No progress is possible until the view reaches this position.
    int64_t end_needed() const;

    /// The most that end_needed() ever lies beyond oldest_needed().
    int64_t longest_view() const;

    /// As those of the synchronizer.
    void mark_break(int64_t position, int64_t missing);
    uint64_t frames_dropped() const { return d_dropped; }

private:
    struct stream_break {
        int64_t position;
        int64_t missing;
    };

    enum class discovery { plain, one_antenna, cleaned };

    void search(const stream_view& view);
    int64_t guess_from(int64_t window, const preamble_search::sighting& seen) const;
    void try_window(const stream_view& view, int64_t window);
    void try_expected(const stream_view& view, int64_t start);
    void sweep(const stream_view& view, int64_t length);
    bool is_new(const detection& found) const;
    void accept(const std::optional<detection>& found, discovery how);
    void pass_break();
    int pending_symbols() const;
    void read_header(const stream_view& view);
    void screen(const stream_view& view, located_frame& frame);
    located_frame locate(const stream_view& view) const;
    int64_t lookback() const;
    int64_t lookahead() const;

    int d_size, d_prefix, d_symbol;
    int64_t d_frame; ///< samples
    preamble_search d_search;
    acquisition d_acquisition;
    frame_reader d_reader;                          ///< for headers
    std::optional<search_cleaner> d_search_cleaner; ///< with the front end
    preamble_probe d_probe;
    recheck d_recheck;
    preamble_findings d_findings; ///< of the last preamble that was examined
    int64_t d_sweep;              ///< samples that are cleaned and searched at a time

    int64_t d_position = 0;             ///< of the next window to search
    int64_t d_swept = 0;                ///< the same, for the search of cleaned samples
    std::optional<int64_t> d_expected;  ///< where a back-to-back frame would start
    std::optional<detection> d_pending; ///< found, but not yet all there
    discovery d_how = discovery::plain; ///< of the frame in hand
    bool d_suspect = false;     ///< whether the last frame taken is likely to be cleaned
    bool d_stale = false;       ///< whether it is to be measured again
    bool d_header_read = false; ///< whether it has been looked at for a header
    std::optional<frame_header> d_header;
    uint64_t d_taken = 0;                ///< frames
    uint64_t d_headerless = 1;           ///< frames since the last with a header
    int64_t d_last_length = d_frame;     ///< samples of the last frame
    std::optional<int64_t> d_last_given; ///< the start of the last frame taken
    std::optional<double> d_last_start;
    double d_drift = 0;
    double d_drift_samples = 0; ///< in frames of the waveform's length

    std::deque<stream_break> d_breaks;
    int64_t d_missing = 0; ///< in the breaks since the last frame's start
    bool d_broken = false; ///< whether there were any
    uint64_t d_dropped = 0;
};

} // namespace gr::noncoherent
