// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/joint_points.h"
#include "schemes/multiuser/pair_statistics.h"

#include <gnuradio/noncoherent/joint_constellation.h>

#include <span>
#include <vector>

namespace gr::noncoherent {

/// The second moments of a symbol pair on one antenna. Both symbols have mean power
/// `power`, and the mean of conj(before) now is the sum of gains[k] times user k's step.
struct pair_model {
    std::vector<cdouble> gains; ///< each user's power, turned by its offset per step
    double power = 0;           ///< of users and noise together
    double antennas = 1;        ///< how many independent ones the array is worth
};

/// Turns symbol pairs into odds on every user's bits (see kernels/lanes.h). Score the
/// pairs in one of three ways, and then demap as often as the priors change.
class pair_demapper
{
public:
    pair_demapper(joint_constellation constellation, size_t pairs);

    const joint_constellation& constellation() const { return d_constellation; }

    /// The pairs, rounded up to a multiple of kernels::lanes.
    size_t length() const { return d_length; }

    /// The exact likelihood under Rayleigh fading. With P the power, c the joint point
    /// and D = P^2 - |c|^2, its logarithm is -R (log D + (P E - 2 Re(conj(c) z)) / D).
    void score_exact(const pair_statistics& pairs, const pair_model& model);

    /// The paper's: z is c in circular Gaussian noise of power P^2 / R, which is its (9).
    void score_gaussian(const pair_statistics& pairs, const pair_model& model);

    /// For users already told apart: the sum over k of Re(conj(step_k) evidence[k]).
    void score_separate(input_planes evidence);

    /// Sets all priors to even odds.
    void forget();

    /// Updates extrinsic() after a joint score. Without priors, `max_log` gives the
    /// paper's (11).
    void demap(bool max_log = false);

    /// Updates at least this user's, after any score.
    void demap_user(size_t user);

    /// [bit][pair], the most significant bit first.
    std::span<float> priors(size_t user) { return of_user(d_priors, user); }
    std::span<const float> extrinsic(size_t user) { return of_user(d_extrinsic, user); }

    /// Posterior means for each pair. Plane k is user k's step; with `products`, those of
    /// conj(step_j) step_k follow, for each k and each j < k. Separate users have none.
    void soft_steps(bool products, plane_buffer& means);

private:
    cdouble point(int joint, const pair_model& model) const;
    void skip_erased(const pair_statistics& pairs);
    kernels::point_table table();
    kernels::point_table table_of(size_t user);
    std::vector<cfloat> steps_of(int user) const;
    std::span<float> of_user(volk::vector<float>& odds, size_t user) const;

    joint_constellation d_constellation;
    size_t d_length;
    bool d_separate = false; ///< whether each user has a table of its own steps
    volk::vector<float> d_likelihoods, d_priors, d_extrinsic;
};

} // namespace gr::noncoherent
