// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/demodulator.h"
#include "ofdm/frame_cleaner.h"
#include "ofdm/preamble_search.h"
#include "ofdm/search_cleaner.h"

#include <deque>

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

    /// Set if the front end changed the frame. If it has taps, the planes are then the
    /// outputs of a filter, and no longer the antennas.
    std::optional<frame_cleaning> cleaning = std::nullopt;
};

/// Finds the frames in a stream and demodulates them. It keeps no samples: the caller
/// shows it the stream from oldest_needed() on. What it finds does not depend on how much
/// of the stream each view holds.
///
/// After a frame it tries only where the next would start. If none does, it searches
/// again from the last preamble, since lost samples can bring the next frame early.
///
/// The front end stays out of the way until it is needed. The plain search runs first,
/// and a stretch where it finds nothing is cleaned and searched again if it holds an
/// interferer. Each frame is then cleaned on its own, if that promises a gain.
class synchronizer
{
public:
    synchronizer(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options = {});

    /// Writes the next frame to `out`, or returns nothing if the view ends before it
    /// does.
    std::optional<synced_frame> next_frame(const stream_view& view, output_planes out);

    /// Samples before this position will not be read again.
    int64_t oldest_needed() const;

    /// No progress is possible until the view reaches this position.
    int64_t end_needed() const;

    /// The most that end_needed() ever lies beyond oldest_needed().
    int64_t longest_view() const;

    /// Says that the stream is not continuous just before `position`, where `missing`
    /// samples were lost (0 for a retune). Call it before showing that position.
    void mark_break(int64_t position, int64_t missing);

    /// Frames that breaks have cut or swallowed. Those of which no preamble arrived are
    /// counted when they fell within a run of back-to-back frames.
    uint64_t frames_dropped() const { return d_dropped; }

private:
    struct stream_break {
        int64_t position;
        int64_t missing;
    };

    void search(const stream_view& view);
    std::optional<detection> look(const stream_view& view, int64_t window);
    void try_expected(const stream_view& view, int64_t start);
    void sweep(const stream_view& view);
    bool is_new(const detection& found) const;
    void accept(const std::optional<detection>& found, bool hidden);
    synced_frame
    demodulate(const stream_view& view, const detection& found, output_planes out);
    void pass_break();
    int64_t lookback() const;
    int64_t lookahead() const;

    int d_size, d_prefix, d_symbol;
    int64_t d_frame; ///< samples
    preamble_search d_search;
    acquisition d_acquisition;
    ofdm_demodulator d_demodulator;
    std::optional<search_cleaner> d_search_cleaner; ///< with the front end
    std::optional<frame_cleaner> d_frame_cleaner;
    int64_t d_sweep; ///< samples that are cleaned and searched at a time

    int64_t d_position = 0;             ///< of the next window to search
    int64_t d_swept = 0;                ///< the same, for the search of cleaned samples
    std::optional<int64_t> d_expected;  ///< where a back-to-back frame would start
    std::optional<detection> d_pending; ///< found, but not yet all there
    bool d_hidden = false;              ///< whether it was found only in cleaned samples
    std::optional<double> d_last_start;
    double d_drift = 0;
    int d_drift_samples = 0;

    std::deque<stream_break> d_breaks;
    int64_t d_missing = 0; ///< in the breaks since the last frame's start
    bool d_broken = false; ///< whether there were any
    uint64_t d_dropped = 0;
};

} // namespace gr::noncoherent
