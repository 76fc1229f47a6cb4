// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/recording.h>

namespace gr::noncoherent {

/// Why a recording gives no frames.
struct link_diagnosis {
    /// "no_signal", "wrong_format", "swapped_iq", "wrong_waveform", "wrong_scheme",
    /// "wrong_options", "no_preamble", "too_weak", or "none" if a frame does decode.
    std::string cause;
    std::string advice; ///< in terms of the options of gr_noncoherent rx
};

/// Tries the format, and then likely mistakes, one at a time, on up to a million samples
/// from where the recording stands. An empty recording gives "no_signal".
NONCOHERENT_API link_diagnosis diagnose_recording(recording_reader& reader,
                                                  const link_format& format);

} // namespace gr::noncoherent
