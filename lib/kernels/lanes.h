// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

/// Conventions of the trellis kernels.
///
/// A trellis is serial, so they run `lanes` independent ones (tiles, or windows of one
/// long trellis) side by side, and the lane is the last index of every array. The number
/// is the same on every instruction set, and so are the layouts.
///
/// Beliefs about bits travel as odds, P(0) / P(1), the exponential of the LLR. Exact MAP
/// decoding then needs only sums and products.
namespace gr::noncoherent::kernels {

inline constexpr size_t lanes = 16;

/// Odds are kept between 1 / max_odds and max_odds, so that products stay in range.
inline constexpr float max_odds = 1e6f;

/// Flushes denormal floats to zero while in scope. Improbable paths underflow as a matter
/// of course, and x86 takes a hundred cycles over each denormal.
class flush_denormals
{
#if defined(__SSE__)
public:
    flush_denormals() { _mm_setcsr(d_saved | 0x8040); }
    ~flush_denormals() { _mm_setcsr(d_saved); }
    flush_denormals(const flush_denormals&) = delete;
    flush_denormals& operator=(const flush_denormals&) = delete;

private:
    unsigned d_saved = _mm_getcsr();
#endif
};

} // namespace gr::noncoherent::kernels
