// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/preamble.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// A frame as a plane of [symbol][carrier], cut into rows and columns of tiles. The
/// preamble's tiles and the pilot tiles are known; the others carry data.
class frame_layout
{
public:
    /// The settings must have passed a waveform's checks. Simulations that need no
    /// synchronisation can do without the preamble.
    explicit frame_layout(const waveform_settings& settings, bool with_preamble = true);

    size_t symbols() const { return d_rows * d_tile_symbols; }
    size_t carriers() const { return d_columns * d_tile_carriers; }
    size_t size() const { return symbols() * carriers(); }
    int order() const { return 1 << d_bits; }
    size_t rows() const { return d_rows; }
    size_t columns() const { return d_columns; }
    size_t tile_carriers() const { return d_tile_carriers; }
    size_t tile_size() const { return d_tile_symbols * d_tile_carriers; }
    size_t channel_bits() const
    {
        return d_data.size() / tile_size() * (tile_size() - 1) * d_bits;
    }

    bool is_known(size_t row, size_t column) const
    {
        return d_known[row * d_columns + column];
    }

    /// Step t of a tile's path, which runs forward in time on its first carrier, back on
    /// the second, and so on.
    int32_t position(size_t row, size_t column, size_t t) const;

    /// [tile][t] for the data tiles, row by row.
    std::span<const int32_t> data_positions() const { return d_data; }

    /// The known tiles' symbols, and 0 elsewhere.
    std::vector<cfloat> pilots() const;

    /// The known tiles' symbols, and pseudo-random PSK points elsewhere. A data tile
    /// takes its first symbol from here, since equal first symbols would add up to a
    /// peak.
    const std::vector<cfloat>& background() const { return d_background; }

private:
    void place_pilot_tiles(const waveform_settings& settings);
    void draw_symbols(const waveform_settings& settings);
    void write_preamble(const waveform_settings& settings);

    size_t d_tile_symbols, d_tile_carriers, d_rows, d_columns, d_bits;
    std::vector<bool> d_known;
    std::vector<int32_t> d_data;
    std::vector<cfloat> d_background;
};

} // namespace gr::noncoherent
