// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

namespace gr::noncoherent::kernels {

/// Replaces the lower triangle of a row-major Hermitian matrix of `size` rows with its
/// Cholesky factor. Returns false, and changes nothing, unless it is positive definite.
bool cholesky(cdouble* entries, size_t size);

} // namespace gr::noncoherent::kernels
