// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "diagnosis/excerpts.h"
#include "schemes/frame_receiver.h"

#include <gnuradio/noncoherent/link_format.h>

#include <cstddef>
#include <span>
#include <vector>

/// Trying any scheme's receiver on a few frames, for diagnosis.
namespace gr::noncoherent {

/// A few frames from the first of a reading's places that has any.
struct found_frames {
    std::vector<found_frame> frames;
    std::vector<plane_buffer> symbols; ///< which the frames point to
    double place = 0;
    double carrier_offset = 0; ///< in subcarriers, as far as any receiver can search
};

/// How hard to look for frames.
enum class search_effort {
    plain,   ///< at the likely places, without the front end
    cleaned, ///< the same with it
    thorough ///< also at other places, on every antenna, and for more frames
};

found_frames
find_frames(const reading& how, const waveform& format, search_effort effort);

/// How a format fares on the best of some frames.
struct format_trial {
    size_t users_decoded = 0;
    bool complete = false; ///< every user that was heard decoded
    double snr = 0;        ///< as the decoder sees it; 0 with no frames
};

format_trial try_format(const link_format& format, std::span<const found_frame> frames);

/// The sum of the antennas' SNRs in the best of some frames. Unlike a decoder's estimate,
/// this holds whatever follows the preamble, and does not count echoes as noise.
double preamble_snr(const waveform& format, std::span<const found_frame> frames);

} // namespace gr::noncoherent
