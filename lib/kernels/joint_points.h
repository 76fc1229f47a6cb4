// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/lanes.h"
#include "support/samples.h"

#include <span>

/// Soft demapping of a constellation whose log-likelihoods are linear in a few complex
/// features of each symbol. See lanes.h for odds.
namespace gr::noncoherent::kernels {

inline constexpr size_t max_label_bits = 8;

/// The likelihood of each of 2^bits points for each of `symbols`, a multiple of `lanes`.
/// Odds that go with it are [bit][symbol], the most significant bit first.
struct point_table {
    size_t bits;
    size_t symbols;
    float* likelihoods; ///< [symbols / lanes][point][lanes]

    size_t points() const { return size_t{1} << bits; }

    /// Point 0 of symbol i; its other points follow `lanes` apart.
    float* of(size_t i) const
    {
        return likelihoods + i / lanes * lanes * points() + i % lanes;
    }
};

/// Fills the table with exp(bias[p] + sum over f of Re(conj(weights[p][f]) features[f])),
/// scaled so that each symbol's best point has 1. Where that is not finite, all have 1.
void score_points(input_planes features,
                  std::span<const cfloat> weights,
                  std::span<const float> bias,
                  const point_table& table);

/// What the table and the priors of a symbol's other bits say of each bit. With
/// `max_log`, the best point on either side stands for all of them.
void bit_odds(const point_table& table, const float* priors, bool max_log, float* odds);

/// means[v] = the posterior mean of values[v][point], for each symbol.
void posterior_means(const point_table& table,
                     const float* priors,
                     std::span<const cfloat> values,
                     output_planes means);

} // namespace gr::noncoherent::kernels
