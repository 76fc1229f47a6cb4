// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>

/// The SNR after ideal combining, from known symbols that met the same channel. These
/// need no decisions, so they hold for a frame that does not decode. They are unbiased,
/// and so can be negative. Interference counts as noise.
namespace gr::noncoherent {

/// @param copies  each plane is [repeat][cell]: samples with their known symbols taken
///                out, so that those of one cell differ only by noise
double snr_of_repeats(const plane_buffer& copies, size_t repeats);

/// From the preamble, on `count` carriers from `first`. `frame` and `known` are
/// [symbol][carrier].
double preamble_snr(input_planes frame,
                    std::span<const cfloat> known,
                    size_t carriers,
                    size_t first,
                    size_t count);

} // namespace gr::noncoherent
