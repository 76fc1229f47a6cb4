// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// Conventional differential detection of each carrier against its last symbol.
class differential_detector
{
public:
    differential_detector(size_t inputs, size_t carriers, int order);

    /// Takes the next whole symbols from each plane. `products` gets the mean over the
    /// planes of conj(last) * now: 0 the first time, and 0 where that is not finite.
    void detect(input_planes y, std::span<cfloat> products);

    /// Max-log LLRs of each product's Gray bits, in the products' own units: the best
    /// Re(conj(point) product) for 0 less the best for 1. With unit signal power and
    /// noise power N0 on each of n inputs, the true LLR is about 2 n / (N0 (2 + N0)) of
    /// it.
    void llrs(std::span<const cfloat> products, float* out) const;

private:
    int d_bits;
    std::vector<cfloat> d_points;
    plane_buffer d_last;
};

} // namespace gr::noncoherent
