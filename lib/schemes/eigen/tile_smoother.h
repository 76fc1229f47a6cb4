// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/combiner.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// What the symbols of each tile say of its channel. Tiles are numbered row by row.
struct tile_observations {
    plane_buffer matches; ///< [mode][tile]: the sum of conj(symbol) sample
    std::vector<float>
        weights; ///< the symbols' energy; a match is that times the channel
};

/// How many tiles to each side are averaged.
struct tile_window {
    size_t rows = 0;
    size_t columns = 0;
};

/// Predicts each tile's channel as the mean of its neighbours'. The tile itself is left
/// out, so a prediction is independent of the tile's own noise, and how well it fits is
/// a fair measure of the window. Beams differ between subbands, so no window crosses one.
class tile_smoother
{
public:
    /// Rows before `first_row` serve only as neighbours.
    tile_smoother(size_t rows, size_t columns, size_t first_row);

    /// Both must stay in place until the next call.
    void load(const tile_observations& seen, std::span<const subband_beams> subbands);

    /// The window that predicts best, searched for from `start`.
    tile_window best_window(tile_window start, plane_buffer& scratch) const;

    /// Writes [mode][tile].
    void predict(tile_window window, plane_buffer& channels) const;

private:
    double misfit(tile_window window, plane_buffer& scratch) const;

    size_t d_rows, d_columns, d_first_row;
    const tile_observations* d_seen = nullptr;
    std::span<const subband_beams> d_subbands;

    /// [row + 1][column + 1][mode + 1]: sums over all tiles up to that one, of each
    /// mode's matches and then of the weights.
    std::vector<cdouble> d_totals;
};

} // namespace gr::noncoherent
