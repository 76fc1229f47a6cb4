// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/synchronizer.h"
#include "support/dictionary.h"

#include <gnuradio/noncoherent/analysis.h>

#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// What there is to say of each frame of a stream before it is decoded: the entries of
/// ofdm_sync's tag "frame". It also looks at the antennas' health, every so many frames.
class frame_facts
{
public:
    explicit frame_facts(const waveform& format) : d_frame(format.frame_samples()) {}

    /// `view` must still hold the frame.
    dictionary describe(const synced_frame& frame, const stream_view& view);

    /// Looks at the antennas if no frame has come for a long time.
    void check_if_idle(const stream_view& view);

    /// Those of the last look.
    const std::vector<antenna_fault>& faults() const { return d_faults; }

private:
    void check_antennas(const stream_view& view, int64_t position);

    size_t d_frame; ///< samples
    uint64_t d_described = 0;
    int64_t d_last_activity = 0; ///< the position of the last frame or look
    std::vector<antenna_fault> d_faults;
    pmt::pmt_t d_sentences;
};

} // namespace gr::noncoherent
