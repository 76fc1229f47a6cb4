// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/fading_model.h"
#include "spatial/matrix.h"

namespace gr::noncoherent {

/// The pair statistics of a burst, with step i in place i.
void measure_burst(const dpsk_layout& layout,
                   size_t antennas,
                   const patch_reader& read,
                   pair_statistics& pairs);

/// The mean power of a symbol on an antenna.
double mean_power(const dpsk_layout& layout, const pair_statistics& pairs);

/// The paper's model: nothing of the channel outlasts a pair but the users' powers. Those
/// come from a least-squares fit of the combiner's output to the steps. What the fit
/// leaves tells how many independent antennas the array is worth.
class fast_fading_model final : public fading_model
{
public:
    fast_fading_model(const dpsk_layout& layout, const pair_statistics& pairs);

    void train(pair_demapper& demapper) override;
    void retrain(pair_demapper& demapper) override;
    channel_estimate estimate() const override;

private:
    /// Sums over `count` steps: of conj(step_j) step_k, of conj(step_k) z, and of |z|^2.
    void fit(const matrix& gram, const matrix& match, double energy, size_t count);

    const dpsk_layout& d_layout;
    const pair_statistics& d_pairs;
    pair_model d_model;
    double d_residual = 0;
    plane_buffer d_soft;
};

} // namespace gr::noncoherent
