// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// Bits per symbol. Throws unless `order` is 2, 4 or 8.
int psk_bits(int order);

/// Point `index` is exp(2 pi j index / order).
std::vector<cfloat> psk_points(int order);

/// The bits that a phase advance carries, most significant first.
constexpr unsigned gray_label(unsigned advance) { return advance ^ (advance >> 1); }

/// The inverse of gray_label(), for up to three bits.
constexpr unsigned gray_advance(unsigned label)
{
    return label ^ (label >> 1) ^ (label >> 2);
}

} // namespace gr::noncoherent
