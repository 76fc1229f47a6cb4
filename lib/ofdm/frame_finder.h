// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/antenna_matcher.h"
#include "ofdm/demodulator.h"
#include "ofdm/frame_cleaner.h"
#include "ofdm/header_reader.h"
#include "ofdm/preamble_search.h"
#include "ofdm/search_cleaner.h"

#include <gnuradio/noncoherent/front_end.h>

#include <deque>
#include <optional>
#include <vector>

namespace gr::noncoherent {

struct sync_options {
    double false_alarm_rate = 1e-10; ///< false frames per sample, at most
    int max_carrier_offset = 10;     ///< subcarriers

    /// Whether to remove interference before the search and the FFT. With it, the search
    /// reaches at least 25 subcarriers, or a quarter of the carriers if that is less.
    bool front_end = true;
};

struct synced_frame {
    detection found;
    double clock_ppm; ///< how much faster the transmitter's sample clock runs

    /// Of a frame of on-air format 2. Its planes hold the frame without the header, and
    /// then zeros; or only the preamble, if it is longer than the waveform's.
    std::optional<frame_header> header = std::nullopt;

    /// Set if the front end changed the frame. If it has taps, the planes are then the
    /// outputs of a filter, and no longer the antennas.
    std::optional<frame_cleaning> cleaning = std::nullopt;
    bool interfered = false;              ///< as frame_cleaner::saw_interferer()
    double signal_power = 0;              ///< as frame_cleaner::signal_power()
    std::vector<antenna_step> steps = {}; ///< empty if the antennas are not compared

    /// The antennas from the frame's first FFT window to its end: aligned, but not
    /// cleaned. Valid until the next frame is asked for.
    sample_view samples = {};
};

/// Finds the frames on antennas that are in step, and demodulates them. It keeps no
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
/// interferer. Each frame is then cleaned on its own, if that promises a gain.
class frame_finder
{
public:
    frame_finder(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options);

    /// Searches on, and says whether a frame has been found that the view holds whole.
    /// It stays the frame in hand until demodulate().
    bool find(const stream_view& view);

    /// Writes the frame in hand to `out`.
    synced_frame demodulate(const stream_view& view, output_planes out);

    /// Whether the frame in hand showed on one antenna alone, but not on all together.
    bool found_on_one_antenna() const { return d_how == discovery::one_antenna; }

    /// The frame in hand after its preamble, which every frame shares, on the antenna
    /// that hears it best.
    antenna_matcher::excerpt excerpt(const stream_view& view);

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
    void read_symbols(const stream_view& view,
                      int symbols,
                      synced_frame& frame,
                      output_planes out);
    int64_t lookback() const;
    int64_t lookahead() const;

    waveform_settings d_settings;
    int d_size, d_prefix, d_symbol;
    int64_t d_frame; ///< samples
    preamble_search d_search;
    acquisition d_acquisition;
    ofdm_demodulator d_demodulator;
    header_reader d_headers;
    plane_buffer d_on_air;                          ///< symbols with their header
    std::optional<search_cleaner> d_search_cleaner; ///< with the front end
    std::optional<frame_cleaner> d_frame_cleaner;
    preamble_periods d_periods;
    plane_buffer d_preamble;
    int64_t d_sweep; ///< samples that are cleaned and searched at a time

    int64_t d_position = 0;             ///< of the next window to search
    int64_t d_swept = 0;                ///< the same, for the search of cleaned samples
    std::optional<int64_t> d_expected;  ///< where a back-to-back frame would start
    std::optional<detection> d_pending; ///< found, but not yet all there
    discovery d_how = discovery::plain; ///< of the frame in hand
    bool d_stale = false;               ///< whether it is to be measured again
    bool d_header_read = false;         ///< whether it has been looked at for a header
    std::optional<frame_header> d_header;
    int d_headerless = 1;            ///< frames since the last with a header, up to a few
    int64_t d_last_length = d_frame; ///< samples of the last frame
    std::optional<int64_t> d_last_given; ///< the start of the last frame demodulated
    std::optional<double> d_last_start;
    double d_drift = 0;
    double d_drift_samples = 0; ///< in frames of the waveform's length

    std::deque<stream_break> d_breaks;
    int64_t d_missing = 0; ///< in the breaks since the last frame's start
    bool d_broken = false; ///< whether there were any
    uint64_t d_dropped = 0;
};

} // namespace gr::noncoherent
