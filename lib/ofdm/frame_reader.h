// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/aligned_stream.h"
#include "ofdm/demodulator.h"
#include "ofdm/frame_cleaner.h"
#include "ofdm/header_reader.h"
#include "ofdm/sync_options.h"

#include <gnuradio/noncoherent/front_end.h>
#include <gnuradio/noncoherent/sample_array.h>

#include <optional>
#include <vector>

namespace gr::noncoherent {

/// A frame that has been found, with all that it takes to read it on any thread.
struct located_frame {
    detection found;
    double drift = 0; ///< extra samples received per sample sent
    int symbols = 0;  ///< on the air
    std::optional<frame_header> header;

    suspicion why_clean = suspicion::none;
    bool interfered = false; ///< as in preamble_findings, of this frame or a recent one
    double signal_power = 0; ///< likewise

    /// Those that have brought the antennas into step; empty if they are not compared.
    std::vector<antenna_correction> corrections = {};

    /// The aligned antennas, from one symbol before the first FFT window to the frame's
    /// end. They lie in the caller's stream, unless they have been copied to `own`.
    std::vector<const cfloat*> planes = {};
    int64_t begin = 0, end = 0;
    plane_buffer own = {};

    stream_view view() const { return {planes, begin, end}; }
};

struct synced_frame {
    detection found;
    double clock_ppm; ///< how much faster the transmitter's sample clock runs

    /// Of a frame of on-air format 2. Its planes hold the frame without the header, and
    /// then zeros; or only the preamble, if it is longer than the waveform's.
    std::optional<frame_header> header = std::nullopt;

    /// Set if the front end changed the frame. If it has taps, the planes are then the
    /// outputs of a filter, and no longer the antennas.
    std::optional<frame_cleaning> cleaning = std::nullopt;
    bool interfered = false;              ///< as in preamble_findings
    double signal_power = 0;              ///< likewise
    std::vector<antenna_step> steps = {}; ///< empty if the antennas are not compared

    /// The antennas from the frame's first FFT window to its end: aligned, but not
    /// cleaned. They are the located_frame's samples.
    sample_view samples = {};
};

/// From a located frame to its subcarriers: it cleans the samples if that promises a
/// gain, transforms them, and removes the header. Nothing carries over from one frame to
/// the next, so any reader gives the same result.
class frame_reader
{
public:
    frame_reader(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options);

    /// Writes [symbol][carrier] of the waveform's length for each antenna. The result's
    /// positions and carrier offset are those of antenna 0.
    synced_frame read(const located_frame& frame, output_planes out);

    /// The header, if the first symbols have one as they are.
    std::optional<frame_header>
    read_header(const stream_view& view, const detection& found, double drift);

    /// The same after cleaning them; nothing if that promises no gain.
    std::optional<frame_header> read_cleaned_header(const located_frame& frame);

    /// The position after the last sample of so many symbols.
    int64_t end_of(const detection& found, double drift, int symbols) const
    {
        return d_demodulator.end_of(found, drift, symbols);
    }

    /// The symbols on the air of a frame with this header, or with none. Of one that is
    /// longer than the waveform's, only those up to the header's end.
    int symbols_to_read(const std::optional<frame_header>& header) const;

private:
    synced_frame read_symbols(const located_frame& frame, int symbols, output_planes out);

    waveform_settings d_settings;
    acquisition d_acquisition;
    ofdm_demodulator d_demodulator;
    header_reader d_headers;
    std::optional<frame_cleaner> d_cleaner;
    plane_buffer d_on_air; ///< symbols with their header
};

} // namespace gr::noncoherent
