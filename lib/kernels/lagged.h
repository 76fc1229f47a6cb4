// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>

namespace gr::noncoherent::kernels {

/// sums[lag][i][j] = the sum over t < count of a_i[t] conj(b_j[t - lag]), for each lag
/// under `lags`. It reads lags - 1 samples before each b_j.
///
/// Products and sums are in double precision: a filter that is fitted to them must tell
/// noise from an interferer with ten million times its power.
void lagged_products(
    input_planes a, input_planes b, size_t count, size_t lags, std::span<cdouble> sums);

} // namespace gr::noncoherent::kernels
