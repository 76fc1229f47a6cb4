// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>

namespace gr::noncoherent {

/// The error of spectral_products(), as a share of the planes' power, with a margin. It
/// is that of the covariance's eigenvalues, not only of its entries.
inline constexpr double spectral_error = 2e-6;

/// Whether spectral_products() is the quicker for so many samples and lags.
bool spectra_pay(size_t count, size_t lags);

/// kernels::lagged_products(y, y, ...) by FFTs of overlapping blocks. Its time hardly
/// grows with the lags, but it has only single precision.
void spectral_products(input_planes y,
                       size_t count,
                       size_t lags,
                       std::span<cdouble> sums);

} // namespace gr::noncoherent
