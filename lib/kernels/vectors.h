// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>

/// Multiply-and-add loops that VOLK would take two passes over. Any length and alignment
/// will do; the last argument gives the length.
namespace gr::noncoherent::kernels {

/// sums += |x|^2
void add_power(const cfloat* x, std::span<float> sums);

/// sums[b] += the sum of |x|^2 over block b, of `block` samples
void add_block_energies(const cfloat* x, size_t block, std::span<float> sums);

/// out = x / |x|, or 0 where x is 0.
void keep_phases(const cfloat* x, std::span<cfloat> out);

/// sums += factor x
void add_scaled(const cfloat* x, cfloat factor, std::span<cfloat> sums);

/// sums += conj(a) b
void add_products(const cfloat* a, const cfloat* b, std::span<cfloat> sums);

/// out = a b. Unlike VOLK's, each result is rounded alike wherever the arrays start and
/// end, so a stream gives the same bytes however it is cut up. `out` may be `a`.
void multiply(const cfloat* a, const cfloat* b, std::span<cfloat> out);

/// out = weights x. `out` may be `x`. VOLK gives unaligned arrays to ORC, which leaves
/// the calling thread flushing denormals for good.
void weigh(const cfloat* x, const float* weights, std::span<cfloat> out);

} // namespace gr::noncoherent::kernels
