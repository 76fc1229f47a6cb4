// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

namespace gr::noncoherent {

/// Whether a sample is NaN, infinite, or so large that sums of squares would overflow.
inline bool is_bad(cfloat sample)
{
    return !(std::abs(sample.real()) + std::abs(sample.imag()) < 1e12f);
}

/// The sum of squared magnitudes.
float energy(const cfloat* samples, size_t count);

/// False only if no sample is bad. Much quicker than looking at each.
inline bool may_have_bad_samples(const cfloat* samples, size_t count)
{
    return !(energy(samples, count) < 1e23f);
}

/// Sets bad samples to zero, and returns how many there were.
size_t zero_bad_samples(cfloat* samples, size_t count);

} // namespace gr::noncoherent
