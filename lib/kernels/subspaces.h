// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/lanes.h"
#include "support/samples.h"

#include <cstdint>
#include <span>

/// Detection of Grassmannian codewords, `lanes` tiles at a time.
///
/// A tile's likelihood depends on its T x N samples Y only through R = Y Y^H, and its log
/// is linear in R. R is kept as T^2 real `products`: entry [t][u] is Re R_tu for t <= u,
/// and Im R_ut for t > u. A hypothesis is then T^2 weights and a bias, and its score is
///
///     terms.scale * (weights . products) + terms.antennas * bias.
namespace gr::noncoherent::kernels {

struct score_terms {
    size_t products; ///< T^2
    float scale;     ///< 1 / noise power
    float antennas;
};

/// A tile whose energy is not finite, or over 1e30, gives zeros.
/// @param positions  [T][lanes], the samples of each tile within every plane
/// @param products   [T^2][lanes]
void tile_products(input_planes y, size_t T, const int32_t* positions, float* products);

/// Scores each tile against candidates of its own.
/// @param tables  for each tile, [candidates / lanes][T^2 + 1][lanes]
/// @param scores  for each tile, `pitch` apart; `candidates` is a multiple of `lanes`
/// @param best    [lanes], the first of the highest
void score_candidates(const score_terms& terms,
                      const float* products,
                      const float* const* tables,
                      size_t candidates,
                      size_t pitch,
                      float* scores,
                      int32_t* best);

/// The places of the highest scores, best first. Those scores become minus infinity, and
/// the highest that is left is returned. Here and below, there are a multiple of `lanes`
/// scores.
float take_best(std::span<float> scores, std::span<int32_t> places);

/// Writes the places of the scores over `threshold`, and returns how many there are.
size_t places_above(std::span<const float> scores, float threshold, int32_t* places);

/// Scores all tiles against the same hypotheses, as one matrix product.
/// @param table        [hypothesis][T^2 + 1]
/// @param likelihoods  [hypothesis][lanes]: exp(score - peak) + exp(floor - peak), and at
/// least 2^-49
/// @param peaks        [lanes]: each tile's floor on entry, and then the highest of that
/// and its scores
void score_hypotheses(const score_terms& terms,
                      const float* products,
                      std::span<const float> table,
                      float* likelihoods,
                      float* peaks);

/// sums[i] = sum over a and b of before[a] likelihoods[a][i][b] after[b]. Every array has
/// the lane as its last index.
void sum_over_others(const float* likelihoods,
                     std::span<const float> before,
                     std::span<const float> after,
                     std::span<float> sums);

/// Turns the probabilities of `count` labels, in place, into those of the labels that
/// have `bits` more in front. `odds` is [bits][lanes], most significant first.
void extend_labels(const float* odds, size_t bits, size_t count, float* probabilities);

/// What the likelihoods of the 2^bits labels, at most 256, and the other bits' odds say
/// of each bit.
void label_extrinsics(const float* likelihoods,
                      const float* odds,
                      size_t bits,
                      float* extrinsic);

} // namespace gr::noncoherent::kernels
