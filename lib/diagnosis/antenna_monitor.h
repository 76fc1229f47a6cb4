// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/stream_view.h"

#include <gnuradio/noncoherent/waveform.h>
#include <pmt/pmt.h>

#include <cstddef>
#include <cstdint>
#include <optional>

namespace gr::noncoherent {

/// Looks at the antennas as they are, a few times a second, and gives what ofdm_sync.h
/// lists for the port "antennas". It looks during frames while there are any, so that a
/// sender's pauses do not make a display flicker, and anywhere once they stop.
class antenna_monitor
{
public:
    explicit antenna_monitor(const waveform& format);

    /// `frame` holds a frame's samples. Gives nothing unless a look is due.
    std::optional<pmt::pmt_t> look_at_frame(const stream_view& frame);

    /// Gives nothing unless there has been no look for a long time.
    std::optional<pmt::pmt_t> look_if_idle(const stream_view& view);

private:
    std::optional<pmt::pmt_t> look(const stream_view& view, bool in_frame);

    size_t d_bins;
    int64_t d_next_look = 0, d_next_idle_look;
};

} // namespace gr::noncoherent
