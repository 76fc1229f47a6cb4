// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>

/// DC offsets and spurs. A null on one would cost an antenna, and a notch the carriers
/// around it, whereas subtracting it costs next to nothing.
namespace gr::noncoherent {

/// The bin of the strongest line in a power spectrum, or -1 if there is none.
int find_tone(std::span<const float> spectrum);

/// Subtracts each line that a spectrum of `bins` shows from `length` samples of each
/// plane. More bins show weaker lines. Returns how many there were.
int cancel_tones(output_planes x, size_t length, size_t bins);

} // namespace gr::noncoherent
