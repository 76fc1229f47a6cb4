// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>

/// Matrix products over planes of samples. Any length and alignment will do. Matrices are
/// row-major. With NONCOHERENT_KERNELS=volk in the environment, each runs its VOLK form.
namespace gr::noncoherent::kernels {

/// sums[i][j] = sum over `where` of a_i conj(b_j). An empty region gives zeros.
void correlate(input_planes a,
               input_planes b,
               const region& where,
               std::span<cdouble> sums);

/// correlate(y, y, ...) in half the time. The result is exactly Hermitian.
void covariance(input_planes y, const region& where, std::span<cdouble> sums);

/// out_l = sum over n of conj(weights[l][n]) y_n, within `where` of both. The outputs
/// must not overlap the inputs. A sample's result does not depend on where the region
/// ends.
void project(input_planes y,
             std::span<const cfloat> weights,
             const region& where,
             output_planes out);

/// The same from VOLK's vector operations: the tests' reference, the benchmarks'
/// baseline.
namespace volk_form {

/// With `lower_only`, entries above the diagonal are left alone. Adds to `sums`.
void correlate(
    input_planes a, input_planes b, const region& where, bool lower_only, cdouble* sums);
void project(input_planes y,
             const cfloat* weights,
             const region& where,
             output_planes out);

/// Whether the environment asks for these forms.
bool selected();

} // namespace volk_form

} // namespace gr::noncoherent::kernels
