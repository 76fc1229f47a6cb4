// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/zadoff_chu.h"

#include <gnuradio/noncoherent/waveform.h>

namespace gr::noncoherent {

/// Symbols 0 and 1 of a frame carry one Zadoff-Chu root across the carriers, and symbols
/// 2 and 3 another. Each pair is phase-continuous, so any FFT window within it sees a
/// whole period. A carrier offset moves each root's correlation peak in proportion to the
/// root, which is how two roots tell it from a delay.
inline constexpr int sync_symbols = 4;

inline int preamble_length(const waveform_settings& s)
{
    return (sync_symbols + s.tile_symbols - 1) / s.tile_symbols * s.tile_symbols;
}

/// In on-air format 2, this many symbols of header follow the four.
inline constexpr int header_symbols = 3;

/// Where the preamble is rounded up to whole tiles, the header takes the place of its
/// fifth symbol, and so adds one symbol less to a frame.
inline int symbols_added_by_header(const waveform_settings& s)
{
    return header_symbols - (preamble_length(s) > sync_symbols ? 1 : 0);
}

/// The symbols at the start of a frame that no scheme may use for data.
inline int reserved_symbols(const waveform_settings& s)
{
    return sync_symbols +
           (s.on_air_format == 1 ? 0 : header_symbols - symbols_added_by_header(s));
}

/// Of a frame of on-air format 2 with so many rows of tiles after its preamble.
inline int symbols_on_air(const waveform_settings& s, int rows)
{
    return preamble_length(s) + symbols_added_by_header(s) + rows * s.tile_symbols;
}

/// The frequency of a column of the frame, in subcarriers. DC is skipped.
inline int carrier_frequency(int column, int carriers)
{
    return column - carriers / 2 + (column >= carriers / 2 ? 1 : 0);
}

struct preamble_roots {
    int length;
    int first;
    int second;

    /// The first root is small, so that a fractional carrier offset barely splits its
    /// peak. No two links share a root or a difference of roots, and no link's mirror
    /// image (I and Q swapped) is another link.
    explicit preamble_roots(const waveform_settings& s) : length(prime_above(s.carriers))
    {
        const int sign = s.link_id % 2 == 0 ? 1 : -1;
        first = sign * (1 + s.link_id / 2);
        second = -sign * (9 + s.link_id);
    }
};

} // namespace gr::noncoherent
