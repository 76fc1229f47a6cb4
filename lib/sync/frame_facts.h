// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/dictionary.h"
#include "sync/frame_reader.h"

#include <gnuradio/noncoherent/analysis.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::noncoherent {

/// What there is to say of each frame of a stream before it is decoded: the entries of
/// ofdm_sync's tag "frame". It also looks at the antennas' health and
/// describes the interferers, every so many frames.
class frame_facts
{
public:
    explicit frame_facts(const waveform& format);

    /// Call it in the order of the frames, while their samples are still there.
    dictionary describe(const synced_frame& frame);

    /// Looks at the antennas if no frame has come for a long time.
    void check_if_idle(const stream_view& view);

    /// Those of the last look.
    const std::vector<antenna_fault>& faults() const { return d_faults; }

    /// The front end's, at the last frame.
    const front_end_findings& findings() const { return d_findings; }

private:
    void check_antennas(input_planes samples, size_t count);
    void survey_interferers(const synced_frame& frame);

    size_t d_frame, d_fft_size; ///< samples
    preamble_probe d_probe;
    uint64_t d_described = 0;
    int64_t d_last_activity = 0; ///< the position of the last frame or look
    std::vector<antenna_fault> d_faults;
    pmt::pmt_t d_sentences;

    uint64_t d_next_survey = 0; ///< the first frame on which it may run again
    uint64_t d_next_probe = 0;  ///< likewise, for a look at the preamble
    front_end_findings d_findings;
    pmt::pmt_t d_interferers;
};

/// The facts that a frame's header gives, or its lack of one.
dictionary describe_header(const std::optional<frame_header>& header);

/// The header among a frame's facts, if it has one.
std::optional<frame_header> header_in(const pmt::pmt_t& facts);

} // namespace gr::noncoherent
