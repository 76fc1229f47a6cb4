// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/synchronizer.h"

#include <gnuradio/noncoherent/diagnosis.h>

/// Trying any scheme's receiver on a few frames, for diagnosis.
namespace gr::noncoherent {

/// Up to four frames, each [antenna][symbol][carrier].
std::vector<plane_buffer> first_frames(const stream_view& view, const waveform& format);

/// How a format fares on the best of some frames.
struct format_trial {
    size_t users_decoded = 0;
    bool complete = false; ///< every user that was heard decoded

    /// The highest, after combining and of all users together. With no frames it is 0.
    double snr = 0;
};

format_trial try_format(const link_format& format, std::span<const plane_buffer> frames);

} // namespace gr::noncoherent
