// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/mode_remover.h"
#include "frontend/predictor.h"
#include "sync/preamble_probe.h"

#include <optional>

namespace gr::noncoherent {

/// What the front end did to a frame.
struct frame_cleaning {
    size_t taps = 0; ///< the predictor's, or the spectrogram's window; 0 for tones alone
    double erased = 0;       ///< the share of the frame that was cut out
    double signal_power = 0; ///< as the preamble showed it
    bool mild = false;       ///< whether the frame may decode better as it was
};

/// Removes interference from one frame's samples, by what it learns from those alone.
/// The result is the same however the stream is cut up.
///
/// The preamble says how strong the signal is, and whether anything else is there. The
/// predictor is tried first, and stands if its outputs, without any pulses, are steady
/// and as weak as they should be. All else goes to the mode_remover.
class frame_cleaner
{
public:
    explicit frame_cleaner(const waveform_settings& settings);

    /// Cleans a frame of so many symbols, which `view` holds with little more. Returns
    /// nothing if it is as good without.
    /// @param hidden  whether the frame could be found only in whitened samples
    std::optional<frame_cleaning>
    clean(const stream_view& view, detection frame, int symbols, bool hidden);

    /// The samples that were last cleaned, in as many planes as antennas.
    stream_view cleaned() const;

private:
    bool has_bursts(const detection& frame) const;
    double weigh_symbols(const mode_remover::outcome& removed);
    std::optional<frame_cleaning> predict(const detection& frame,
                                          const preamble_findings& found);

    size_t d_size, d_prefix, d_symbol;
    frequency_band d_band;
    preamble_probe d_probe;
    predictor d_predictor;
    mode_remover d_remover;

    // Of the frame in hand.
    plane_buffer d_samples;
    int64_t d_begin = 0; ///< their position
    size_t d_first = 0,
           d_length = 0; ///< the frame among them, from its first FFT window on
};

} // namespace gr::noncoherent
