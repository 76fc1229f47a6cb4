// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/front_end.h>
#include <gnuradio/noncoherent/recording.h>
#include <gnuradio/noncoherent/waveform.h>

namespace gr::noncoherent {

struct front_end_survey {
    front_end_findings found;

    /// How many frames of the waveform were found. With none, the signal cannot be told
    /// from the interferers, and is listed among them if it is strong.
    int frames = 0;
};

/// Runs the front end on up to half a million samples from where the recording stands. It
/// finds nothing on more than 16 antennas, where the front end is not used.
NONCOHERENT_API front_end_survey survey_front_end(recording_reader& reader,
                                                  const waveform& format);

} // namespace gr::noncoherent
