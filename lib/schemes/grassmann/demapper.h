// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/grassmann/model.h"

#include <span>
#include <vector>

namespace gr::noncoherent {

/// Soft outputs for a turbo loop: what the tiles, and the beliefs about all other bits of
/// all users, say of each bit. A point's label is its index, most significant bit first.
/// Beliefs are odds (see kernels/lanes.h), and the likelihoods are computed once a frame.
class grassmann_demapper
{
public:
    /// Every codebook's size must be a power of two.
    grassmann_demapper(const superposition& users, size_t tiles);

    /// Where a user's bits, tile by tile, lie in its priors and extrinsics.
    std::vector<int32_t> bit_slots(int user) const;

    /// Estimates the level, scores every sum, and forgets all priors.
    void load(const tile_batch& tiles, double likely_snr_db);

    std::span<float> priors(int user) { return d_priors[user]; }

    /// The user's extrinsic odds, valid until the next call.
    std::span<const float> demap(int user);

private:
    /// The probabilities of the joint labels of users `first` to `end` - 1.
    std::span<const float>
    joint_priors(size_t group, int first, int end, volk::vector<float>& out) const;

    joint_model d_model;
    size_t d_tiles, d_groups;
    std::vector<size_t> d_bits;
    std::vector<volk::vector<float>> d_priors; ///< [user][group][bit][lane]
    volk::vector<float> d_likelihoods, d_extrinsic, d_before, d_after, d_sums;
};

/// Bits in a label.
size_t label_bits(const grassmann_codebook& book);

} // namespace gr::noncoherent
