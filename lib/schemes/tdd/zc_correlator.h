// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fourier.h"

#include <optional>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Cyclic correlation with a sequence: z[lag] = the mean of y[n] conj(s[n - lag]).
///
/// An FFT of prime length is slow, so this correlates y, padded with zeros, with the
/// periodic extension of s at a power of two. A few lags are quicker as dot products.
class zc_correlator
{
public:
    /// Computes the lags from 0 to `lags` - 1, at most one period of them.
    zc_correlator(std::span<const cfloat> sequence, size_t lags);

    /// Takes one period. The result is valid until the next call.
    const cfloat* correlate(const cfloat* y);

    bool uses_fft() const { return d_forward.has_value(); }

private:
    size_t d_length;
    std::optional<fourier> d_forward, d_backward;
    volk::vector<cfloat> d_reference;     ///< its spectrum, or two periods of it
    std::vector<const cfloat*> d_shifted; ///< into those periods, for each lag
    std::vector<cdouble> d_sums;
    std::vector<cfloat> d_result;
};

} // namespace gr::noncoherent
