// SPDX-License-Identifier: GPL-3.0-or-later
// Bases and labels. Both are chosen by the Bhattacharyya bound on mistaking one sum for
// another: with covariances A and B and N antennas, it is
// (sqrt(det A det B) / det((A + B) / 2))^N.
#include "schemes/grassmann/descent.h"
#include "support/generator.h"
#include "support/require.h"

#include <gnuradio/noncoherent/grassmann_design.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <functional>
#include <iterator>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The sums of a superposition, as functions of all users' entries laid end to end.
class sum_geometry
{
public:
    sum_geometry(const superposition& users, double snr_db, int antennas)
        : d_users(users),
          d_shape(users.codebooks()[0]),
          d_area(d_shape.T * d_shape.T),
          d_gain(std::sqrt(from_db(in_range("snr_db", snr_db, -10, 40)))),
          d_antennas(in_range("num_antennas", antennas, 1, 16)),
          d_middle(d_area)
    {
        require_range("the product of the codebooks' sizes", users.hypotheses(), 2, 4096);
        for (size_t h = 0; h < static_cast<size_t>(users.hypotheses()); ++h)
            d_indices.push_back(indices_in(users, h));
        for (const auto& book : users.codebooks()) {
            d_first.push_back(d_entries.size());
            append(d_entries, book.entries());
        }
        place(d_entries);
    }

    const std::vector<cdouble>& entries() const { return d_entries; }

    /// [i][j]: the mean bound on taking a user's point i for j, with the others known.
    std::vector<double> confusions(int user)
    {
        const size_t points = d_users.codebooks()[user].points();
        std::vector<double> table(points * points);
        for (size_t a = 0; a < d_indices.size(); ++a)
            for (size_t b = 0; b < a; ++b) {
                const size_t i = d_indices[a][user], j = d_indices[b][user];
                if (i != j && users_wrong(a, b) == 1)
                    table[j * points + i] = table[i * points + j] += bound(a, b);
            }
        return table;
    }

    /// The log of the union bound on the number of users in error, plus a penalty on the
    /// codebooks' means, through which the sums could otherwise gain power.
    double cost(std::span<const cdouble> entries, std::span<cdouble> gradient)
    {
        place(entries);
        // A pair's term changes with S_a as N term (A^-1 - ((A + B) / 2)^-1) S_a.
        std::vector<cdouble> pulls(d_covariances.size());
        std::vector<double> totals(d_indices.size());
        for (size_t a = 0; a < d_indices.size(); ++a)
            for (size_t b = 0; b < a; ++b) {
                const double term = users_wrong(a, b) * bound(a, b);
                for (const size_t h : {a, b}) {
                    totals[h] += term;
                    add_multiple(d_middle.data(), -term, {&pulls[h * d_area], d_area});
                }
            }
        const double sum = std::accumulate(totals.begin(), totals.end(), 1e-300) / 2;

        std::fill(gradient.begin(), gradient.end(), 0);
        std::vector<cdouble> slope(d_shape.size());
        for (size_t h = 0; h < d_indices.size(); ++h) {
            add_multiple(&d_inverses[h * d_area], totals[h],
                         {&pulls[h * d_area], d_area});
            multiply(d_shape.T, d_shape.T, d_shape.M, &pulls[h * d_area],
                     &d_sums[h * slope.size()], slope.data());
            for (int k = 0; k < d_users.users(); ++k)
                add_multiple(slope.data(),
                             d_antennas * d_gain * amplitude_of(d_users, k) / sum,
                             gradient.subspan(offset(h, k), slope.size()));
        }
        const double penalty = penalise_means(entries, gradient);
        keep_turns(entries, gradient);
        return std::log(sum) + penalty;
    }

    superposition with_entries(std::span<const cdouble> entries) const
    {
        std::vector<grassmann_codebook> books;
        for (int k = 0; k < d_users.users(); ++k) {
            const auto own =
                entries.subspan(d_first[k], d_users.codebooks()[k].entries().size());
            books.emplace_back(d_shape.T, d_shape.M, std::vector(own.begin(), own.end()));
        }
        return {d_users.shares(), books};
    }

private:
    size_t offset(size_t h, int user) const
    {
        return d_first[user] + d_indices[h][user] * d_shape.size();
    }

    int users_wrong(size_t a, size_t b) const
    {
        return std::inner_product(d_indices[a].begin(), d_indices[a].end(),
                                  d_indices[b].begin(), 0, std::plus(),
                                  std::not_equal_to());
    }

    void place(std::span<const cdouble> entries)
    {
        d_sums.assign(d_indices.size() * d_shape.size(), 0);
        d_covariances.resize(d_indices.size() * d_area);
        for (size_t h = 0; h < d_indices.size(); ++h) {
            const std::span sum(&d_sums[h * d_shape.size()], d_shape.size());
            for (int k = 0; k < d_users.users(); ++k)
                add_multiple(&entries[offset(h, k)], d_gain * amplitude_of(d_users, k),
                             sum);
            outer_product(d_shape, sum.data(), 1, &d_covariances[h * d_area]);
        }
        d_inverses = d_covariances;
        d_log_dets.resize(d_indices.size());
        for (size_t h = 0; h < d_indices.size(); ++h)
            d_log_dets[h] = invert_positive(d_shape.T, &d_inverses[h * d_area]);
    }

    /// Leaves the inverse of (A + B) / 2 in d_middle.
    double bound(size_t a, size_t b)
    {
        for (size_t e = 0; e < d_area; ++e)
            d_middle[e] =
                0.5 * (d_covariances[a * d_area + e] + d_covariances[b * d_area + e]);
        return std::exp(d_antennas * ((d_log_dets[a] + d_log_dets[b]) / 2 -
                                      invert_positive(d_shape.T, d_middle.data())));
    }

    double penalise_means(std::span<const cdouble> entries,
                          std::span<cdouble> gradient) const
    {
        constexpr double weight = 10;
        double penalty = 0;
        for (int k = 0; k < d_users.users(); ++k) {
            const int points = d_users.codebooks()[k].points();
            std::vector<cdouble> mean(d_shape.size());
            for (int i = 0; i < points; ++i)
                add_multiple(&entries[d_first[k] + i * mean.size()], 1.0 / points, mean);
            for (int i = 0; i < points; ++i)
                add_multiple(mean.data(), 2 * weight / points,
                             gradient.subspan(d_first[k] + i * mean.size(), mean.size()));
            penalty += weight * real_dot(mean, mean);
        }
        return penalty;
    }

    /// Projects each G on the turns of X within its subspace: X (X^H G - G^H X) / 2.
    void keep_turns(std::span<const cdouble> entries, std::span<cdouble> gradient) const
    {
        const auto [T, M] = d_shape;
        std::vector<cdouble> product(M * M), skew(M * M);
        for (size_t at = 0; at < entries.size(); at += T * M) {
            inner_product(d_shape, &entries[at], &gradient[at], product.data());
            for (size_t e = 0; e < skew.size(); ++e)
                skew[e] = 0.5 * (product[e] - std::conj(product[e % M * M + e / M]));
            multiply(T, M, M, &entries[at], skew.data(), &gradient[at]);
        }
    }

    const superposition& d_users;
    codeword_shape d_shape;
    size_t d_area;
    double d_gain;
    int d_antennas;
    std::vector<std::vector<uint8_t>> d_indices; ///< [sum][user]
    std::vector<size_t> d_first;                 ///< where each user's entries start
    std::vector<cdouble> d_entries, d_sums, d_covariances, d_inverses, d_middle;
    std::vector<double> d_log_dets;
};

/// The point for each label that puts the most confusion between labels one bit apart, by
/// swapping labels under simulated annealing.
std::vector<size_t>
anneal_labels(const std::vector<double>& confusions, size_t points, generator& random)
{
    std::vector<size_t> order(points);
    std::iota(order.begin(), order.end(), 0);
    const auto around = [&](size_t label) {
        double sum = 0;
        for (size_t bit = 1; bit < points; bit *= 2)
            sum += confusions[order[label] * points + order[label ^ bit]];
        return sum;
    };
    const size_t swaps = 4000 * points;
    double temperature =
        std::accumulate(confusions.begin(), confusions.end(), 0.0) / confusions.size();
    const double cooling = std::pow(1e-4, 1.0 / swaps);
    for (size_t i = 0; i < swaps; ++i, temperature *= cooling) {
        const size_t a = random.below(points), b = random.below(points);
        const double before = around(a) + around(b);
        std::swap(order[a], order[b]);
        if (before - around(a) - around(b) > temperature * random.exponential())
            std::swap(order[a], order[b]);
    }
    return order;
}

} // namespace

superposition optimise_bases(const superposition& users,
                             double snr_db,
                             int num_antennas,
                             int steps,
                             uint64_t seed,
                             const design_progress& progress)
{
    require_range("steps", steps, 1, 1e6);
    sum_geometry geometry(users, snr_db, num_antennas);
    const codeword_shape shape(users.codebooks()[0]);

    // Users who share a codebook start on a saddle, so every basis is first turned at
    // random.
    generator random(seed);
    std::vector<cdouble> entries(geometry.entries().size()), turn(shape.M * shape.M);
    for (size_t at = 0; at < entries.size(); at += shape.size()) {
        std::generate(turn.begin(), turn.end(), [&] { return random.gaussian(); });
        multiply(shape.T, shape.M, shape.M, &geometry.entries()[at], turn.data(),
                 &entries[at]);
    }
    orthonormalise(shape, entries);
    descend(
        shape, [&](auto at, auto gradient) { return geometry.cost(at, gradient); }, steps,
        entries,
        [&](int step) {
            if (progress)
                progress(1.0 * step / steps);
        });
    return geometry.with_entries(entries);
}

superposition optimise_labels(const superposition& users,
                              double snr_db,
                              int num_antennas,
                              uint64_t seed)
{
    sum_geometry geometry(users, snr_db, num_antennas);
    generator random(seed);
    std::vector<cdouble> entries;
    for (int k = 0; k < users.users(); ++k) {
        const grassmann_codebook& book = users.codebooks()[k];
        const size_t points = book.points(), size = codeword_shape(book).size();
        if (!std::has_single_bit(points)) {
            append(entries, book.entries());
            continue;
        }
        for (const size_t point : anneal_labels(geometry.confusions(k), points, random))
            std::copy_n(&book.entries()[point * size], size, std::back_inserter(entries));
    }
    return geometry.with_entries(entries);
}

} // namespace gr::noncoherent
