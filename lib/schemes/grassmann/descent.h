// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/grassmann/algebra.h"

#include <functional>
#include <span>
#include <vector>

namespace gr::noncoherent {

/// Returns the cost of a list of unitary codewords, and writes its gradient, projected on
/// the directions in which they may move.
using codeword_cost =
    std::function<double(std::span<const cdouble> points, std::span<cdouble> gradient)>;

/// Moves `points` downhill for up to `steps` steps of L-BFGS, returning to the manifold
/// after each by Gram-Schmidt. `each_step` is told the number of the step.
void descend(codeword_shape shape,
             const codeword_cost& cost,
             int steps,
             std::vector<cdouble>& points,
             const std::function<void(int)>& each_step);

} // namespace gr::noncoherent
