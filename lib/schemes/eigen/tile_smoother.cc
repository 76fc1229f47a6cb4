// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/tile_smoother.h"

#include <algorithm>
#include <complex>

namespace gr::noncoherent {

tile_smoother::tile_smoother(size_t rows, size_t columns, size_t first_row)
    : d_rows(rows), d_columns(columns), d_first_row(first_row)
{
}

void tile_smoother::load(const tile_observations& seen,
                         std::span<const subband_beams> subbands)
{
    d_seen = &seen;
    d_subbands = subbands;
    const size_t modes = seen.matches.planes(), depth = modes + 1;
    const size_t pitch = (d_columns + 1) * depth;
    d_totals.assign((d_rows + 1) * pitch, 0);
    for (size_t row = 0, tile = 0; row < d_rows; ++row)
        for (size_t column = 0; column < d_columns; ++column, ++tile)
            for (size_t l = 0; l < depth; ++l) {
                const size_t at = (row + 1) * pitch + (column + 1) * depth + l;
                d_totals[at] =
                    cdouble(l < modes ? seen.matches[l][tile] : seen.weights[tile]) +
                    d_totals[at - depth] + d_totals[at - pitch] -
                    d_totals[at - pitch - depth];
            }
}

void tile_smoother::predict(tile_window window, plane_buffer& channels) const
{
    const size_t modes = d_seen->matches.planes(), depth = modes + 1;
    const size_t pitch = (d_columns + 1) * depth;
    channels.resize(modes, d_rows * d_columns);
    for (size_t row = 0; row < d_rows; ++row) {
        const cdouble* top = &d_totals[(row - std::min(row, window.rows)) * pitch];
        const cdouble* bottom =
            &d_totals[std::min(d_rows, row + window.rows + 1) * pitch];
        for (const subband_beams& subband : d_subbands)
            for (size_t c = subband.first_column; c < subband.end_column; ++c) {
                const size_t left =
                    c - std::min(c - subband.first_column, window.columns);
                const size_t right = std::min(subband.end_column, c + window.columns + 1);
                const auto within = [&](size_t l) {
                    return cfloat(bottom[right * depth + l] - bottom[left * depth + l] -
                                  top[right * depth + l] + top[left * depth + l]);
                };
                const size_t tile = row * d_columns + c;
                const float weight = within(modes).real() - d_seen->weights[tile];
                const float scale = weight > 0.5f ? 1 / weight : 0;
                for (size_t l = 0; l < modes; ++l)
                    channels[l][tile] = (within(l) - d_seen->matches[l][tile]) * scale;
            }
    }
}

/// The squared error of the predicted samples, less the samples' own energy.
double tile_smoother::misfit(tile_window window, plane_buffer& scratch) const
{
    predict(window, scratch);
    double sum = 0;
    for (size_t l = 0; l < scratch.planes(); ++l)
        for (size_t tile = d_first_row * d_columns; tile < scratch.length(); ++tile)
            sum += d_seen->weights[tile] * std::norm(scratch[l][tile]) -
                   2 * (std::conj(scratch[l][tile]) * d_seen->matches[l][tile]).real();
    return sum;
}

/// Halves or doubles one side at a time, for as long as that helps.
tile_window tile_smoother::best_window(tile_window start, plane_buffer& scratch) const
{
    tile_window best = start;
    double least = misfit(best, scratch);
    const auto improves = [&](size_t tile_window::*side, size_t reach) {
        tile_window other = best;
        other.*side = reach;
        if (reach == best.*side || other.rows + other.columns == 0)
            return false;
        const double found = misfit(other, scratch);
        if (!(found < least))
            return false;
        least = found;
        best = other;
        return true;
    };
    const auto search = [&](size_t tile_window::*side, size_t limit) {
        const size_t before = best.*side;
        while (improves(side, best.*side / 2))
            continue;
        if (best.*side == before)
            while (improves(side, std::clamp<size_t>(2 * (best.*side), 1, limit)))
                continue;
    };
    search(&tile_window::rows, d_rows);
    search(&tile_window::columns, d_columns);
    return best;
}

} // namespace gr::noncoherent
