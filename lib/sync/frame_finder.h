// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sync/frame_reader.h"
#include "sync/search_queue.h"

#include <deque>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Decides where to look for frames, and keeps their books: the clock's drift, and breaks
/// in the stream. It reads no samples itself. What it finds depends neither on how much
/// of the stream each view holds, nor on the workers.
///
/// After a frame it tries only where the next would start. If none does, it searches
/// again from the last preamble, since lost samples can bring the next frame early. It
/// searches in stretches. The plain search keeps up with the samples, and a stretch in
/// which that finds nothing is whitened and searched again.
///
/// A frame's header says how long it is. One without has the waveform's length, and no
/// header makes the search wait for longer than that.
class frame_finder
{
public:
    frame_finder(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options);

    /// Searches on, until the view holds a frame whole. That stays the frame in hand,
    /// until take().
    /// @param pool  workers to search ahead, if there are any
    std::optional<located_frame>
    find(const stream_view& raw, const alignment& aligned, worker_pool* pool);

    /// Moves on from the frame in hand.
    void take();

    /// Whether the frame in hand showed on one antenna alone, but not on all together.
    bool found_on_one_antenna() const { return d_pending && d_pending->one_antenna; }

    /// Says that the antennas have been adjusted under the frame in hand.
    void measure_again() { d_stale = true; }

    /// Forgets the frame in hand, and searches the samples from `position` on. Frames
    /// that have been taken are not found again, though they may now lie up to `shift`
    /// later.
    void search_again(int64_t position, int64_t shift);

    /// Waits until no worker reads the stream.
    void rest() { d_queue.clear(); }

    // As those of the synchronizer, but in the aligned stream.
    int64_t oldest_needed() const;
    int64_t end_needed() const;
    int64_t longest_view() const;
    void mark_break(int64_t position, int64_t missing);
    uint64_t frames_dropped() const { return d_dropped; }

    /// The most orders that are given out ahead of the one in hand.
    static constexpr size_t orders_ahead = 8;

private:
    struct stream_break {
        int64_t position;
        int64_t missing;
    };

    search_order
    order_for(int64_t first, int64_t end, std::optional<int64_t> again = {}) const;
    std::optional<search_order> next_order(int64_t end, bool more);
    std::vector<search_order> likely_orders() const;
    void begin_stretch(int64_t position);
    void accept(const sighted_frame& seen);
    void pass_break();
    int64_t frame_end() const;
    int64_t margin() const;

    waveform_settings d_settings;
    int64_t d_symbol, d_frame, d_sweep; ///< samples of a symbol, a frame and a stretch
    search_queue d_queue;
    ofdm_demodulator d_demodulator;

    int64_t d_position = 0; ///< of the next window to search
    std::optional<int64_t>
        d_stretch; ///< where its stretch began, if it is to be whitened
    int64_t d_stretch_end = 0;
    std::deque<search_order> d_expected; ///< where back-to-back frames would start
    size_t d_run = 0; ///< frames that have come where they were expected

    std::optional<sighted_frame> d_pending; ///< the frame in hand
    bool d_stale = false;                   ///< whether it is to be measured again
    uint64_t d_taken = 0;                   ///< frames
    uint64_t d_headerless = 1;              ///< frames since the last with a header
    int64_t d_last_length = d_frame;        ///< samples of the last frame
    std::optional<uint64_t> d_last_hidden;  ///< d_taken, when whitening last found one
    std::optional<int64_t> d_last_taken;    ///< the start of the last frame taken
    std::optional<double> d_last_start;     ///< and of the last one found

    double d_drift = 0;
    double d_drift_samples = 0; ///< in frames of the waveform's length

    std::deque<stream_break> d_breaks;
    int64_t d_missing = 0; ///< in the breaks since the last frame's start
    bool d_broken = false; ///< whether there were any
    uint64_t d_dropped = 0;
};

} // namespace gr::noncoherent
