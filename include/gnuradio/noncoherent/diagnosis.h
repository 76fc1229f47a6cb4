// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/grassmann_codebook.h>
#include <gnuradio/noncoherent/multiuser_format.h>
#include <gnuradio/noncoherent/recording.h>
#include <gnuradio/noncoherent/tdd_format.h>

#include <variant>

namespace gr::noncoherent {

/// What both ends of a grassmann link take.
using grassmann_format = std::pair<waveform, superposition>;

/// What both ends of a link must agree on, in any scheme. A bare waveform is eigen's.
using link_format =
    std::variant<waveform, multiuser_format, tdd_format, grassmann_format>;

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
