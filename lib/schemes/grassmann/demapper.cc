// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/demapper.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <vector>

namespace gr::noncoherent {

using kernels::lanes;

size_t label_bits(const grassmann_codebook& book)
{
    return std::countr_zero(static_cast<unsigned>(book.points()));
}

grassmann_demapper::grassmann_demapper(const superposition& users, size_t tiles)
    : d_model(users),
      d_tiles(tiles),
      d_groups((tiles + lanes - 1) / lanes),
      d_likelihoods(d_groups * d_model.hypotheses() * lanes),
      d_before(d_model.hypotheses() * lanes),
      d_after(d_before.size())
{
    for (const auto& book : users.codebooks()) {
        d_bits.push_back(label_bits(book));
        d_priors.emplace_back(d_groups * d_bits.back() * lanes);
    }
}

std::vector<int32_t> grassmann_demapper::bit_slots(int user) const
{
    std::vector<int32_t> slots;
    for (size_t tile = 0; tile < d_tiles; ++tile)
        for (size_t bit = 0; bit < d_bits[user]; ++bit)
            slots.push_back((tile / lanes * d_bits[user] + bit) * lanes + tile % lanes);
    return slots;
}

void grassmann_demapper::load(const tile_batch& tiles, double likely_snr_db)
{
    const kernels::flush_denormals flush;
    const link_level level = d_model.estimate(tiles, likely_snr_db);
    const link_level rounded{std::round(level.snr_db), level.noise_power};
    for (size_t group = 0; group < d_groups; ++group) {
        float peaks[lanes];
        d_model.score(tiles, group, rounded,
                      &d_likelihoods[group * d_model.hypotheses() * lanes], peaks);
    }
    for (auto& odds : d_priors)
        std::fill(odds.begin(), odds.end(), 1);
}

std::span<const float> grassmann_demapper::joint_priors(size_t group,
                                                        int first,
                                                        int end,
                                                        volk::vector<float>& out) const
{
    size_t count = 1;
    std::fill_n(out.begin(), lanes, 1);
    for (int k = end; k-- > first; count <<= d_bits[k])
        kernels::extend_labels(&d_priors[k][group * d_bits[k] * lanes], d_bits[k], count,
                               out.data());
    return {out.data(), count * lanes};
}

std::span<const float> grassmann_demapper::demap(int user)
{
    const kernels::flush_denormals flush;
    const size_t bits = d_bits[user];
    d_sums.resize(lanes << bits);
    d_extrinsic.resize(d_priors[user].size());
    for (size_t group = 0; group < d_groups; ++group) {
        kernels::sum_over_others(
            &d_likelihoods[group * d_model.hypotheses() * lanes],
            joint_priors(group, 0, user, d_before),
            joint_priors(group, user + 1, d_model.users().users(), d_after), d_sums);
        kernels::label_extrinsics(d_sums.data(), &d_priors[user][group * bits * lanes],
                                  bits, &d_extrinsic[group * bits * lanes]);
    }
    return d_extrinsic;
}

} // namespace gr::noncoherent
