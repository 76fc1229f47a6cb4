// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/matrix.h"

#include <cstddef>
#include <span>

/// Filters from several inputs to several outputs. Their taps are a matrix of
/// [output][lag][input], whose first `ahead` lags lie in the future.
namespace gr::noncoherent {

/// [output][input] at a frequency in turns per sample.
matrix response_of(const matrix& taps, size_t inputs, size_t ahead, double frequency);

/// The taps, from lag -reach to reach, that come closest to responses at the frequencies
/// k / responses.size().
matrix centred_taps(std::span<const matrix> responses, size_t reach);

/// Writes `count` outputs. It reads as far before and after them as the taps reach.
void convolve(
    const matrix& taps, size_t ahead, input_planes y, size_t count, output_planes out);

} // namespace gr::noncoherent
