// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/cell_view.h"
#include "spatial/matrix.h"

namespace gr::noncoherent {

/// The pair statistics of a burst, with step i in place i.
void measure_burst(const step_plan& plan,
                   size_t antennas,
                   const patch_reader& read,
                   pair_statistics& pairs);

/// The mean power of a symbol on an antenna.
double mean_power(const step_plan& plan, const pair_statistics& pairs);

/// The paper's model: nothing of the channel outlasts a pair but the users' powers. Those
/// come from a least-squares fit of the combiner's output to the steps. What the fit
/// leaves tells how many independent antennas the array is worth.
class diffuse_view final : public cell_view
{
public:
    diffuse_view(const step_plan& plan, const pair_statistics& pairs);

    void train(pair_demapper& demapper) override;
    void retrain(pair_demapper& demapper) override;
    cell_estimate estimate() const override;

private:
    /// Sums over `count` steps: of conj(step_j) step_k, of conj(step_k) z, and of |z|^2.
    void fit(const matrix& gram, const matrix& match, double energy, size_t count);

    const step_plan& d_plan;
    const pair_statistics& d_pairs;
    pair_model d_model;
    double d_residual = 0;
    plane_buffer d_soft;
};

} // namespace gr::noncoherent
