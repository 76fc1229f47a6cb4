// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/algebra.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

grassmann_codebook::grassmann_codebook(int length,
                                       int antennas,
                                       std::vector<cdouble> entries)
    : d_length(length), d_antennas(antennas), d_entries(std::move(entries))
{
    const codeword_shape shape = checked_shape(length, antennas);
    require(d_entries.size() % shape.size() == 0,
            "a codebook's entries must fill whole T x M matrices");
    d_points = static_cast<int>(
        in_range("the number of points", d_entries.size() / shape.size(), 2, max_points));

    std::vector<cdouble> gram(shape.M * shape.M);
    for (int point = 0; point < d_points; ++point) {
        const cdouble* x = &d_entries[point * shape.size()];
        inner_product(shape, x, x, gram.data());
        for (size_t i = 0; i < gram.size(); ++i) {
            const double error = std::abs(gram[i] - (i % (shape.M + 1) == 0 ? 1.0 : 0.0));
            if (!(error < 1e-3))
                require(false,
                        "point " + std::to_string(point) +
                            " is not unitary: X^H X differs from the identity by " +
                            std::to_string(error));
        }
    }
}

double grassmann_codebook::min_distance() const
{
    const codeword_shape shape(*this);
    std::vector<cdouble> product(shape.M * shape.M);
    double closest = 0;
    for (int i = 0; i < d_points; ++i)
        for (int j = 0; j < i; ++j) {
            inner_product(shape, &d_entries[i * shape.size()],
                          &d_entries[j * shape.size()], product.data());
            closest = std::max(closest, real_dot(product, product));
        }
    return std::sqrt(std::max(0.0, d_antennas - closest));
}

double grassmann_codebook::distance_bound() const
{
    const double orthoplex =
        d_antennas * (1 - static_cast<double>(d_antennas) / d_length);
    if (d_points > d_length * d_length)
        return std::sqrt(orthoplex);
    const double diameter = std::min(d_antennas, d_length - d_antennas);
    return std::sqrt(std::min(diameter, orthoplex * d_points / (d_points - 1)));
}

superposition::superposition(std::vector<double> shares,
                             std::vector<grassmann_codebook> codebooks)
    : d_shares(std::move(shares)), d_codebooks(std::move(codebooks))
{
    require_range("the number of users", d_shares.size(), 1, max_users);
    require(d_codebooks.size() == 1 || d_codebooks.size() == d_shares.size(),
            "give one codebook, or one for each of the " + std::to_string(users()) +
                " users, not " + std::to_string(d_codebooks.size()));
    d_codebooks.resize(d_shares.size(), grassmann_codebook(d_codebooks[0]));

    double total = 0;
    for (const double share : d_shares)
        total += in_range("a power share", share, 0, 1e12);
    require(total > 0, "at least one user must have a share of the power");

    const auto name = [](const grassmann_codebook& book) {
        return "T = " + std::to_string(book.length()) +
               ", M = " + std::to_string(book.antennas());
    };
    for (int k = 0; k < users(); ++k) {
        require(name(d_codebooks[k]) == name(d_codebooks[0]),
                "codebooks must have one shape, but user 0 has " + name(d_codebooks[0]) +
                    " and user " + std::to_string(k) + " has " + name(d_codebooks[k]));
        d_shares[k] /= total;
        auto& scaled = d_scaled.emplace_back();
        for (const cdouble entry : d_codebooks[k].entries())
            scaled.emplace_back(entry * amplitude_of(*this, k));
    }
}

std::vector<int> superposition::by_power() const
{
    std::vector<int> order(users());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return d_shares[a] > d_shares[b]; });
    return order;
}

double superposition::hypotheses() const
{
    double count = 1;
    for (const auto& book : d_codebooks)
        count *= book.points();
    return count;
}

double superposition::mean_power() const
{
    // The users are independent, so only the codebooks' means give cross terms.
    std::vector<cdouble> sum(codeword_shape(d_codebooks[0]).size());
    double own = 0;
    for (int k = 0; k < users(); ++k) {
        std::vector<cdouble> mean(sum.size());
        for (size_t i = 0; i < d_scaled[k].size(); ++i)
            mean[i % mean.size()] +=
                cdouble(d_scaled[k][i]) / (1.0 * d_codebooks[k].points());
        own += real_dot(mean, mean);
        add_multiple(mean.data(), 1, sum);
    }
    return 1 + (real_dot(sum, sum) - own) / length();
}

void superposition::superpose(const uint8_t* indices, cfloat* sum) const
{
    const size_t size = codeword_shape(d_codebooks[0]).size();
    std::fill_n(sum, size, 0);
    for (int k = 0; k < users(); ++k) {
        const cfloat* x = &d_scaled[k][indices[k] % d_codebooks[k].points() * size];
        for (size_t i = 0; i < size; ++i)
            sum[i] += x[i];
    }
}

} // namespace gr::noncoherent
