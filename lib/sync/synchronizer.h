// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sync/array_aligner.h"
#include "sync/frame_finder.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// Finds the frames in the antennas' samples: a frame_finder, behind an
/// array_aligner if the front end is on. The caller shows it the stream from
/// oldest_needed() on. What it finds does not depend on how much each view holds.
///
/// When an antenna does not hear what the others hear, frames wait until max_antenna_lag
/// more samples have been searched for it, or until a view says that no `more` will come.
/// With a dead antenna that happens once, and then hardly again.
class synchronizer
{
public:
    synchronizer(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options = {});

    /// The next frame, or nothing if the view ends before it does. Unless the frame has
    /// samples of its own, the caller must keep them for as long as it is read.
    /// @param pool  workers to search ahead, if there are any. They go on reading the
    ///              view's samples from oldest_needed() on, until rest().
    std::optional<located_frame> find_frame(const stream_view& view,
                                            worker_pool* pool = nullptr);
    void rest() { d_finder.rest(); }

    /// Finds the next frame and reads it to `out`, all on this thread. The result is
    /// valid until the next call.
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
    uint64_t frames_dropped() const { return d_finder.frames_dropped(); }

    const alignment& aligned() const { return d_aligner.current(); }

private:
    int64_t next_event() const;
    void finish_survey(const stream_view& view);
    bool antennas_in_step(const located_frame& frame);

    frame_finder d_finder;
    frame_reader d_reader;
    std::optional<located_frame> d_last_read;
    array_aligner d_aligner;
    bool d_aligns;
    bool d_waiting = false;     ///< whether a frame waits for the survey
    bool d_checked = false;     ///< whether the next frame has had its check
    uint64_t d_until_check = 0; ///< frames

    /// Without frames, an interferer on antennas that are out of step looks like noise,
    /// so the antennas are surveyed from time to time.
    int64_t d_next_idle_survey = 0;
    int64_t d_idle_interval;
};

} // namespace gr::noncoherent
