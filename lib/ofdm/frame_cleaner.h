// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/chirp_exciser.h"
#include "frontend/segment_whitener.h"
#include "ofdm/acquisition.h"
#include "ofdm/preamble_probe.h"

#include <optional>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// The window in which chirps are cut out of a waveform. The preamble is a chirp too, but
/// sweeps half the band within this window, and so is spared.
inline size_t chirp_window(const waveform_settings& s) { return s.fft_size / 8 * 4; }

/// What the front end did to a frame.
struct frame_cleaning {
    size_t taps = 0;     ///< of the filter from each antenna to each output; 0 for none
    size_t nulls = 0;    ///< outputs that held an interferer, and were set to zero
    double erased = 0;   ///< the share of the frame that was blanked or cut out
    bool images = false; ///< whether an interferer's I/Q images were removed
    bool motion = false; ///< whether the filter followed moving echoes
};

/// What the search has seen of interference on a frame.
enum class suspicion {
    none,     ///< but there may be bursts after the preamble
    preamble, ///< the preamble shows that cleaning may gain
    hidden    ///< the frame could be found only in cleaned samples
};

/// Removes interference from one frame's samples, by what it learns from those alone.
/// The result is the same however the stream is cut up, and no filter jumps in mid-frame.
///
/// There are two remedies. Nulling spends an antenna on each interferer for the whole
/// frame. Erasing gives up the moments and frequencies that it hits. When an interferer
/// comes and goes, both are tried, and the preamble shows which leaves the better signal.
class frame_cleaner
{
public:
    explicit frame_cleaner(const waveform_settings& settings);

    /// Cleans the frame that ends at `end`, or returns nothing if it is as good without.
    /// It reads from one symbol before the frame's first window.
    std::optional<frame_cleaning>
    clean(const stream_view& view, const detection& frame, int64_t end, suspicion why);

    /// The frame that was last cleaned, in as many planes as antennas. Zeros follow it,
    /// since the filter may have delayed it.
    stream_view cleaned() const;

    /// Those of the last frame, if there was cause to examine its preamble.
    const std::optional<preamble_findings>& findings() const { return d_findings; }

private:
    struct remedy {
        frame_cleaning done;
        double sinr = 0; ///< on the preamble, less what the erasures cost
        plane_buffer samples;
    };

    bool has_bursts(const stream_view& view, const detection& frame, int64_t end) const;
    void null_interferers(const preamble_findings& found, bool bursts);
    void erase_interferers(const preamble_findings& found);
    void finish(remedy& result, size_t outputs, bool steady = false);
    void weigh_symbols(remedy& result, std::span<const sample_run> blanked) const;

    size_t d_size, d_prefix, d_symbol;
    frequency_band d_band;
    preamble_periods d_periods;
    preamble_probe d_probe;
    segment_whitener d_whitener;
    chirp_exciser d_exciser;

    // Of the frame in hand.
    int64_t d_begin = 0;
    size_t d_length = 0;
    size_t d_first_window = 0; ///< from d_begin
    double d_carrier_offset = 0;
    std::optional<preamble_findings> d_findings;
    plane_buffer d_samples;
    remedy d_best, d_other;
};

} // namespace gr::noncoherent
