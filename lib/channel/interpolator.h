// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>

namespace gr::noncoherent {

inline constexpr int interpolator_reach = 16; ///< taps on each side
inline constexpr int interpolator_phases = 1024;

/// The real taps that give a signal at (phase + 0.5) / interpolator_phases after sample
/// n, from samples n + 1 - interpolator_reach to n + interpolator_reach.
///
/// They are a Kaiser-windowed sinc. Errors stay 60 dB down over the middle 84% of the
/// band, where GNU Radio's 8-tap interpolator is good for only the middle half.
std::span<const cfloat> interpolator_taps(int phase);

} // namespace gr::noncoherent
