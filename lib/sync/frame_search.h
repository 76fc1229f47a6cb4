// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/alignment.h"
#include "frontend/predictor.h"
#include "frontend/spectrogram.h"
#include "sync/header_reader.h"
#include "sync/preamble_search.h"
#include "sync/sync_options.h"

#include <optional>
#include <vector>

namespace gr::noncoherent {

/// What is done to samples before they are searched, from the cheapest on. None needs to
/// know the signal's level.
enum class whitening {
    none,
    spectral,  ///< by a spectrogram with a symbol's window: for most interferers
    brief,     ///< by one with a short window: for pulses
    predicted, ///< by the predictor: for interferers over 40 dB up, and pulses beside
               ///< them
};

/// A piece of the search for frames. Positions are those of the aligned stream.
struct search_order {
    /// The FFT windows from `first` up to `end`, a symbol apart. If the two are equal,
    /// that is where a frame is expected to start.
    int64_t first = 0, end = 0;

    /// If they give nothing, the windows from here up to `end` are tried again in
    /// whitened samples.
    std::optional<int64_t> again_from = std::nullopt;

    int64_t earliest = 0;             ///< no frame that starts before this counts
    whitening hint = whitening::none; ///< what to try first on an expected frame
    bool expects_header = false;

    bool expects_frame() const { return first == end && !again_from; }
    bool operator==(const search_order&) const = default;
};

struct sighted_frame {
    detection found;
    whitening how = whitening::none;
    bool one_antenna = false; ///< whether it showed on one alone, but not on all together
    std::optional<frame_header> header = std::nullopt;
};

/// Carries out search orders. Each result depends on its order and its samples alone, so
/// any thread can take any order, at any time.
class frame_search
{
public:
    frame_search(const waveform_settings& settings,
                 size_t antennas,
                 const sync_options& options);

    /// An order reads this far before its first position, and this far beyond its last.
    int64_t lookback() const
    {
        return (sync_symbols + 1) * d_symbol + d_acquisition.margin();
    }
    int64_t lookahead() const
    {
        return d_acquisition.margin() + (sync_symbols + 1) * d_symbol;
    }

    /// The position after the last that it reads.
    int64_t end_of(const search_order& order) const
    {
        return order.end - (order.expects_frame() ? 0 : d_symbol) + lookahead();
    }

    /// The first frame that it finds, and its header.
    std::optional<sighted_frame>
    run(const search_order& order, const stream_view& raw, const alignment& aligned);

private:
    std::optional<sighted_frame>
    find(const stream_view& view, const search_order& order, int64_t first, bool plain);
    std::vector<whitening>
    worth_trying(const stream_view& view, int64_t begin, bool expected);
    stream_view whitened(const stream_view& view, int64_t begin, whitening how);
    std::optional<frame_header> read_header(const stream_view& view,
                                            const detection& found);

    int64_t d_size, d_prefix, d_symbol, d_carriers;
    bool d_whitens;
    frequency_band d_band;
    preamble_search d_search;
    acquisition d_acquisition;
    ofdm_demodulator d_demodulator;
    header_reader d_headers;
    spectrogram d_spectrogram;
    predictor d_predictor;
    plane_buffer d_aligned, d_samples, d_symbols;
};

} // namespace gr::noncoherent
