// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/link_format.h>
#include <gnuradio/noncoherent/recording.h>

#include <string>

namespace gr::noncoherent {

/// Why a recording gives no frames.
struct link_diagnosis {
    /// "no_signal", "wrong_format", "swapped_iq", "wrong_waveform", "wrong_scheme",
    /// "wrong_options", "no_preamble", "clipped", "too_weak", or "none" if a frame does
    /// decode. Of several mistakes, it is the first that the samples meet.
    std::string cause;
    std::string advice; ///< in terms of the options of gr_noncoherent rx
};

/// Tries the format, and then likely mistakes in it and in how the recording is read, on
/// a few excerpts from where a signal is likeliest. The time does not grow with the
/// recording, and the reader is left anywhere. Of a pipe, only the next million samples
/// are tried. An empty recording gives "no_signal".
///
/// \param swap_iq             whether the receiver conjugates the samples
/// \param max_carrier_offset  how far the receiver searches, in subcarriers
NONCOHERENT_API link_diagnosis diagnose_recording(recording_reader& reader,
                                                  const link_format& format,
                                                  bool swap_iq = false,
                                                  int max_carrier_offset = 25);

} // namespace gr::noncoherent
