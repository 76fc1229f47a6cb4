// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/alignment.h"
#include "sync/frame_cleaner.h"
#include "sync/header_reader.h"
#include "sync/sync_options.h"

#include <gnuradio/noncoherent/sample_array.h>

#include <optional>
#include <vector>

namespace gr::noncoherent {

/// A frame that has been found, with all that it takes to read it on any thread.
struct located_frame {
    detection found;
    std::optional<frame_header> header;
    bool hidden = false;    ///< whether it was found in whitened samples
    double drift = 0;       ///< extra samples received per sample sent
    int symbols = 0;        ///< on the air
    alignment applied = {}; ///< what has brought the antennas into step

    /// The aligned antennas, from four symbols before the first FFT window to a little
    /// after the frame's end. They lie in the caller's stream, unless they have been
    /// copied to `own`.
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

    std::vector<double> antenna_sinrs = {}; ///< on the preamble, before any cleaning
    std::vector<antenna_step> steps = {};

    /// The antennas from the frame's first FFT window to its end: aligned, but not
    /// cleaned. They are the located_frame's samples.
    sample_view samples = {};
};

/// The symbols on the air of a frame with this header, or with none. Of one that is
/// longer than the waveform's, only those up to the header's end.
int symbols_to_read(const waveform_settings& settings,
                    const std::optional<frame_header>& header);

/// From a located frame to its subcarriers: it cleans the samples if that promises a
/// gain, transforms them, and removes the header. Nothing carries over from one frame to
/// the next, so any reader gives the same result.
///
/// Each way to read writes [symbol][carrier] of the waveform's length for each antenna.
/// The result's positions and carrier offset are those of antenna 0.
class frame_reader
{
public:
    frame_reader(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options);

    /// Takes the frame that the next calls are about. It must stay in place until then.
    void load(const located_frame& frame);

    /// Whether its preamble promises that beams alone reach this SINR, or shows no
    /// interferer that matters. There may still be one after the preamble.
    bool seems_clear(double sinr);

    synced_frame read_plain(output_planes out);

    /// Gives nothing, and writes nothing, if cleaning would gain nothing.
    std::optional<synced_frame> read_cleaned(output_planes out);

    /// Loads a frame, and reads it in the better of the two ways.
    synced_frame read(const located_frame& frame, output_planes out);

private:
    synced_frame read_symbols(stream_view samples,
                              const std::optional<frame_cleaning>& cleaning,
                              output_planes out);

    waveform_settings d_settings;
    acquisition d_acquisition;
    preamble_probe d_probe;
    ofdm_demodulator d_demodulator;
    header_reader d_headers;
    std::optional<frame_cleaner> d_cleaner;
    const located_frame* d_frame = nullptr;
    plane_buffer d_on_air; ///< symbols with their header
};

} // namespace gr::noncoherent
