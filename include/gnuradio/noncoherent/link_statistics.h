// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/analysis.h>
#include <gnuradio/noncoherent/front_end.h>

#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// Counts since the flowgraph started.
struct sync_statistics {
    std::uint64_t samples = 0; ///< per antenna
    std::uint64_t frames_detected = 0;
    std::uint64_t frames_dropped = 0; ///< cut or swallowed by a gap or a retune
    std::uint64_t gaps = 0;
    std::uint64_t samples_missing = 0; ///< in those gaps
    std::uint64_t retunes = 0;
    double carrier_offset = 0; ///< of the last frame, in subcarriers
    double clock_ppm = 0;      ///< how much faster the transmitter's sample clock runs
    std::vector<antenna_fault> antenna_faults; ///< at the last check
    front_end_findings front_end;              ///< at the last frame
};

/// Counts since the flowgraph started.
struct decoder_statistics {
    std::uint64_t frames = 0;
    std::uint64_t frames_ok = 0;
    std::uint64_t packets = 0;
    std::uint64_t iterations = 0;
    double snr_db = 0;      ///< of the last frame, after combining; interference is noise
    double mean_snr_db = 0; ///< over all frames
    std::uint64_t frames_hurried = 0; ///< failed with iterations cut short, to keep up
    std::uint64_t frames_shed = 0; ///< not tried at all, to keep up; not among `frames`
    /// In on-air format 2: frames that were sent and did not decode, found or not, by
    /// their numbers. A gap of more than 255 counts short. A transmitter's restart
    /// and a repeated frame are no loss.
    std::uint64_t frames_lost = 0;
};

} // namespace gr::noncoherent
