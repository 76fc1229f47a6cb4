// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/fading_model.h"
#include "spatial/matrix.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// The model for a channel that holds over a patch. The cross term h_j^H h_k then never
/// averages out, but it can be measured and removed.
///
/// The mean of conj(step_k) y[n] y[n-1]^H is h_k h_k^H, whatever the other users send and
/// with no need of a carrier phase. Once y is whitened, that matrix's eigenvectors are
/// the beams that pass user k and null the rest, and an eigenvalue m is SINR / (1 +
/// SINR). A beam's pair has the log-likelihood 2 m Re(conj(step) z) / (1 - m^2).
class block_fading_model final : public fading_model
{
public:
    explicit block_fading_model(const dpsk_layout& layout);

    /// Keeps the burst's strongest modes, two for each user. Linear in the antennas.
    void observe(size_t antennas, const patch_reader& read);

    void train(pair_demapper& demapper) override;
    void retrain(pair_demapper& demapper) override;
    channel_estimate estimate() const override;

    /// What a user's beams say of each step: its phase, scaled by how sure that is.
    const cfloat* evidence(size_t user) const { return d_evidence[user]; }

private:
    struct patch {
        size_t first, count;
        size_t steps;
        std::span<const int32_t> pilots;
        double power = 0;                ///< summed over the antennas
        std::vector<double> mode_powers; ///< before whitening
        std::vector<matrix> moments;     ///< each user's h h^H, whitened
        std::vector<eigenmodes> beams;   ///< each user's, strongest first
    };

    matrix pair_covariance(input_planes y, const patch& where) const;
    void keep_modes(patch& where);
    matrix measure_pilots(patch& where, double& chance);
    cdouble total_trace(size_t user) const;
    void refine_rotation(size_t user);
    matrix turned_back(const patch& where, size_t user) const;
    void score(pair_demapper& demapper);

    const dpsk_layout& d_layout;
    size_t d_antennas = 0;
    std::vector<patch> d_patches;
    std::vector<cdouble> d_rotations; ///< of unit magnitude
    plane_buffer d_modes;             ///< the whole burst, whitened patch by patch
    plane_buffer d_evidence, d_soft, d_heard, d_reduced, d_scratch;
};

} // namespace gr::noncoherent
