// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/lanes.h"

#include <span>

/// Demodulation of `lanes` tiles at once. A tile is T symbols x_t of differential PSK
/// under one unknown channel. Complex arrays are split: [T][real, imaginary][lanes].
namespace gr::noncoherent::kernels {

inline constexpr size_t max_tile_size = 64;
inline constexpr size_t max_modes = 16;

/// The range of the odds allows a symbol's metric this magnitude for each of its bits.
inline constexpr float strongest_metric_per_bit = 12;

/// Reduces a tile's modes z_l to the one sequence m_t = 2 g^H z_t, so that a guess s_t at
/// the received symbols has log-likelihood sum Re(conj(s_t) m_t).
///
/// Each mode must have had unit noise, and then been scaled by the square root of
/// T lambda / (1 + T lambda), with lambda its mean signal power. The exact likelihood is
/// then exp(|Z conj(x)|^2 / T), and the above is its tangent at g = Z conj(x) / T.
///
/// When g comes from soft symbols, symbol t's own term in it, |z_t|^2 s_t / T, would echo
/// its last estimate back to it, so that is left out of m_t. Two thirds of the part along
/// g stay in, because the trellis still sums over the tile's phase; all or none is 0.1 dB
/// worse.
///
/// @param modes  [count][T][2][lanes]
/// @param soft   [T][2][lanes], estimates of s_t from which to take g; or null, for the
///               tile's dominant singular vector with an amplitude from its energy
void combine_modes(
    size_t count, size_t T, const float* modes, const float* soft, float* metric);

/// Exact MAP over a trellis whose state is the received phase, on a grid of `phases`
/// points around the circle. Built for (order, phases) = (2, 12), (4, 12), (4, 20) and
/// (8, 24), and for a channel of known phase, (2, 4), (4, 4) and (8, 8).
///
/// The bits of step t are the Gray code of the phase advance from symbol t to t + 1, most
/// significant first. A metric too strong for the range of the odds is scaled down.
///
/// @param prior      [T - 1][bits][lanes]
/// @param extrinsic  the same shape
/// @param soft       receives the posterior mean of each symbol, channel phase included
void differential_bcjr(unsigned order,
                       unsigned phases,
                       size_t T,
                       const float* metric,
                       const float* prior,
                       float* extrinsic,
                       float* soft);

} // namespace gr::noncoherent::kernels
