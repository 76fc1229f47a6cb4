// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/received_frame.h"

#include <gnuradio/noncoherent/waveform.h>

#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Powers on each carrier, at the output of a beam.
struct beam_spectrum {
    std::vector<double> total;    ///< signal, noise and interference together
    std::vector<double> residual; ///< noise and interference alone
};

/// What is left of a frame's preamble once the beam with the best SINR has been formed in
/// each subband. Every scheme has the preamble, and each of its symbols is sent twice, so
/// the difference of two copies is noise and interference.
///
/// The beams have unit norm. Noise that is independent between the inputs therefore keeps
/// its level, and the result can be drawn on one scale with an antenna's spectrum.
///
/// @param frame  [input][symbol][carrier]
/// @param known  the preamble as it was sent, [symbol][carrier]
beam_spectrum spectrum_after_beams(input_planes frame, std::span<const cfloat> known);

/// Adds to the picture of each frame what link_receiver.h lists for every scheme's
/// "monitor": the spectrum after cancelling, and running totals. A display that skips
/// messages still gets exact rates from those.
class frame_monitor
{
public:
    explicit frame_monitor(const waveform& format);

    /// The frame's picture must have been ordered.
    pmt::pmt_t describe(const received_frame& frame, const pmt::pmt_t& telemetry);

private:
    struct user_totals {
        uint64_t frames_ok = 0;
        uint64_t bytes = 0;
    };

    std::vector<cfloat> d_preamble;
    std::map<int, user_totals> d_users;
    uint64_t d_bytes = 0;
};

} // namespace gr::noncoherent
