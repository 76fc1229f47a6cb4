// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/grassmann/algebra.h"
#include "schemes/grassmann/tiles.h"

#include <map>
#include <span>
#include <vector>

/// The receiver's model: Y = sqrt(snr) S H + Z in units of the noise, with H and Z unit
/// Gaussian. A column of Y has covariance C = snr S S^H + I, and a tile has log-density
/// -tr(C^-1 Y Y^H) - N log det C, up to a constant.
namespace gr::noncoherent {

/// The most sums that anything here goes through one by one.
inline constexpr size_t max_hypotheses = 65536;

/// SNRs that the model takes. Scores are floats, which lose the noise above this range.
inline constexpr int lowest_model_db = -20, highest_model_db = 60;

inline constexpr double outlier_probability = 1e-3;

struct link_level {
    double snr_db;      ///< of all users together, per antenna
    double noise_power; ///< per sample
};

/// Writes the weights that give tr(A R) from the products of R, `stride` apart.
void trace_weights(size_t T, const cdouble* a, size_t stride, float* weights);

/// Writes the weights and the bias of the log-density under C = S S^H + noise I.
void density_weights(
    codeword_shape shape, const cdouble* s, double noise, size_t stride, float* weights);

/// The densities of all the sums of a superposition, and the SNR that fits them best.
class joint_model
{
public:
    /// At most max_hypotheses sums.
    explicit joint_model(superposition users);

    const superposition& users() const { return d_users; }
    size_t hypotheses() const { return d_hypotheses; }

    /// For kernels::score_hypotheses(), in the order of indices_in(). Valid until the
    /// next call of any member.
    std::span<const float> table(double snr_db);

    /// kernels::score_hypotheses() for one group of tiles, allowing that a tile may be an
    /// outlier: white noise of the same power. One that fits no sum, as when a symbol was
    /// lost, then says nothing rather than something wrong.
    void score(const tile_batch& tiles,
               size_t group,
               link_level level,
               float* likelihoods,
               float* peaks);

    /// The maximum-likelihood level, from up to 512 of the tiles and nothing known of
    /// their codewords. Silence gives the lowest SNR. The search climbs from
    /// `start_db`; far below the truth, the likelihood is too flat for that.
    link_level estimate(const tile_batch& tiles, double start_db);

private:
    double log_likelihood(const tile_batch& tiles,
                          std::span<const size_t> groups,
                          link_level level);

    superposition d_users;
    size_t d_hypotheses;
    std::map<double, std::vector<float>> d_tables;
    volk::vector<float> d_likelihoods, d_ones;
};

} // namespace gr::noncoherent
