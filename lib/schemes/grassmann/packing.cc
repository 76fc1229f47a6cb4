// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/descent.h"
#include "support/generator.h"
#include "support/require.h"

#include <gnuradio/noncoherent/grassmann_design.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// A smooth stand-in for the largest overlap tr(P_i P_j) between two points' projectors:
/// log(sum over pairs of exp(sharpness * overlap)) / sharpness.
double soft_overlap(codeword_shape shape,
                    double sharpness,
                    std::span<const cdouble> points,
                    std::span<cdouble> gradient)
{
    const auto [T, M] = shape;
    const size_t count = points.size() / shape.size();
    std::vector<cdouble> projectors(count * T * T), pushes(projectors.size());
    const auto of = [area = T * T](std::vector<cdouble>& all, size_t i) {
        return std::span(all).subspan(i * area, area);
    };
    std::vector<double> overlaps;
    for (size_t i = 0; i < count; ++i) {
        outer_product(shape, &points[i * shape.size()], 0, of(projectors, i).data());
        for (size_t j = 0; j < i; ++j)
            overlaps.push_back(real_dot(of(projectors, i), of(projectors, j)));
    }

    const double peak = *std::max_element(overlaps.begin(), overlaps.end());
    double sum = 0;
    for (size_t i = 0, pair = 0; i < count; ++i)
        for (size_t j = 0; j < i; ++j) {
            const double exponent = sharpness * (overlaps[pair++] - peak);
            if (exponent < -30)
                continue;
            const double weight = std::exp(exponent);
            sum += weight;
            add_multiple(of(projectors, j).data(), weight, of(pushes, i));
            add_multiple(of(projectors, i).data(), weight, of(pushes, j));
        }

    // The gradient at X is 2 (I - P) G X, with G the weighted mean of the other
    // projectors.
    std::vector<cdouble> whole(shape.size()), inside(shape.size());
    for (size_t i = 0; i < count; ++i) {
        multiply(T, T, M, of(pushes, i).data(), &points[i * shape.size()], whole.data());
        multiply(T, T, M, of(projectors, i).data(), whole.data(), inside.data());
        for (size_t e = 0; e < shape.size(); ++e)
            gradient[i * shape.size() + e] = 2 / sum * (whole[e] - inside[e]);
    }
    return peak + std::log(sum) / sharpness;
}

} // namespace

grassmann_codebook pack_subspaces(int length,
                                  int antennas,
                                  int points,
                                  int starts,
                                  uint64_t seed,
                                  const design_progress& progress)
{
    const codeword_shape shape = checked_shape(length, antennas);
    require_range("the number of points", points, 2, grassmann_codebook::max_points);
    require_range("starts", starts, 1, 1e6);

    // A blunt cost spreads the points evenly; sharper ones then part the closest pairs.
    constexpr int stages = 8, steps = 400;
    generator random(seed);
    std::optional<grassmann_codebook> best;
    for (int start = 0; start < starts; ++start) {
        std::vector<cdouble> entries(points * shape.size());
        std::generate(entries.begin(), entries.end(), [&] { return random.gaussian(); });
        orthonormalise(shape, entries);
        for (int stage = 0; stage < stages; ++stage)
            descend(
                shape,
                [&](auto at, auto gradient) {
                    return soft_overlap(shape, 10 * std::pow(3, stage), at, gradient);
                },
                steps, entries,
                [&](int step) {
                    if (progress)
                        progress((start + (stage + 1.0 * step / steps) / stages) /
                                 starts);
                });
        grassmann_codebook found(length, antennas, std::move(entries));
        if (!best || found.min_distance() > best->min_distance())
            best = std::move(found);
        if (best->min_distance() > best->distance_bound() - 1e-6)
            break;
    }
    return *best; // NOLINT(bugprone-unchecked-optional-access): there was a start
}

} // namespace gr::noncoherent
