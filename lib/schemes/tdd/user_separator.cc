// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/user_separator.h"
#include "kernels/vectors.h"
#include "support/require.h"

#include <algorithm>
#include <complex>
#include <span>
#include <string>

namespace gr::noncoherent {

separation separation_named(std::string_view name, int antennas, int users)
{
    const auto method =
        static_cast<separation>(require_choice("combiner", name, {"mrc", "zf", "mmse"}));
    require(method != separation::zf || antennas >= users,
            "zf needs as many antennas as users, " + std::to_string(users) + ", not " +
                std::to_string(antennas));
    return method;
}

user_separator::user_separator(size_t antennas, size_t carriers, separation method)
    : d_antennas(antennas), d_carriers(carriers), d_method(method)
{
}

void user_separator::set_channel(input_planes channel, float noise)
{
    const size_t users = channel.size();
    d_channel = channel;
    d_inverse.resize(users * users, d_carriers);
    d_matched.resize(users, d_carriers);
    for (auto* values : {&d_sinr, &d_scale, &d_loading})
        values->resize(users * d_carriers);

    for (size_t i = 0; i < users; ++i)
        for (size_t j = 0; j <= i; ++j) {
            const std::span sums(entry(i, j), d_carriers);
            std::fill(sums.begin(), sums.end(), 0);
            for (size_t at = 0; at < d_antennas * d_carriers; at += d_carriers)
                kernels::add_products(channel[i] + at, channel[j] + at, sums);
            std::transform(sums.begin(), sums.end(), entry(j, i),
                           [](cfloat sum) { return std::conj(sum); });
        }
    if (d_method == separation::mrc)
        match(noise);
    else
        invert(noise);
}

void user_separator::match(float noise)
{
    for (size_t k = 0; k < d_channel.size(); ++k)
        for (size_t f = 0; f < d_carriers; ++f) {
            const float gain = entry(k, k)[f].real() + 1e-30f, scale = 1 / gain;
            float others = noise * scale + 1e-12f;
            for (size_t j = 0; j < d_channel.size(); ++j)
                others += j == k ? 0 : std::norm(entry(k, j)[f] * scale);
            d_scale[k * d_carriers + f] = scale;
            d_sinr[k * d_carriers + f] = 1 / others;
        }
}

/// One step of Gauss-Jordan inversion in place. A positive definite matrix needs no
/// search for pivots.
void user_separator::eliminate(size_t pivot)
{
    const size_t users = d_channel.size();
    cfloat* factor = d_matched[0];
    for (size_t f = 0; f < d_carriers; ++f) {
        factor[f] = 1 / std::max(entry(pivot, pivot)[f].real(), 1e-30f);
        entry(pivot, pivot)[f] = 1;
    }
    for (size_t j = 0; j < users; ++j)
        kernels::multiply(entry(pivot, j), factor, {entry(pivot, j), d_carriers});
    for (size_t i = 0; i < users; ++i) {
        if (i == pivot)
            continue;
        cfloat* column = entry(i, pivot);
        std::transform(column, column + d_carriers, factor,
                       [](cfloat value) { return -std::conj(value); });
        std::fill_n(column, d_carriers, 0);
        for (size_t j = 0; j < users; ++j)
            kernels::add_products(factor, entry(pivot, j), {entry(i, j), d_carriers});
    }
}

/// With A = (H^H H + L)^-1, user k comes through with gain 1 - L_k A_kk. The part of L
/// that follows the diagonal keeps a singular channel within single precision.
void user_separator::invert(float noise)
{
    const size_t users = d_channel.size();
    const float regulariser = d_method == separation::mmse ? noise : 0;
    for (size_t k = 0; k < users; ++k)
        for (size_t f = 0; f < d_carriers; ++f)
            entry(k, k)[f] += d_loading[k * d_carriers + f] =
                regulariser + 1e-5f * entry(k, k)[f].real() + 1e-30f;
    for (size_t pivot = 0; pivot < users; ++pivot)
        eliminate(pivot);
    for (size_t k = 0; k < users; ++k)
        for (size_t f = 0; f < d_carriers; ++f) {
            const size_t at = k * d_carriers + f;
            const float diagonal = entry(k, k)[f].real(), lost = d_loading[at] * diagonal;
            const float gain = std::max(1 - lost, 1e-6f);
            d_scale[at] = 1 / gain;
            d_sinr[at] = gain / (lost + (noise - regulariser) * diagonal);
        }
}

void user_separator::combine(input_planes y,
                             output_planes out,
                             std::span<const cfloat> turns)
{
    const size_t users = d_channel.size();
    for (size_t k = 0; k < users; ++k) {
        std::fill_n(d_matched[k], d_carriers, 0);
        for (size_t m = 0; m < d_antennas; ++m)
            kernels::add_products(d_channel[k] + m * d_carriers, y[m],
                                  {d_matched[k], d_carriers});
    }
    for (size_t k = 0; k < users; ++k) {
        if (d_method == separation::mrc) {
            std::copy_n(d_matched[k], d_carriers, out[k]);
        } else {
            std::fill_n(out[k], d_carriers, 0);
            for (size_t j = 0; j < users; ++j) // A is Hermitian
                kernels::add_products(entry(j, k), d_matched[j], {out[k], d_carriers});
        }
        const cfloat back = turns.empty() ? 1 : std::conj(turns[k]);
        for (size_t f = 0; f < d_carriers; ++f)
            out[k][f] *= back * d_scale[k * d_carriers + f];
    }
}

void user_separator::beam(size_t user, cfloat* weights) const
{
    const size_t users = d_channel.size(), size = d_antennas * d_carriers;
    if (d_method == separation::mrc) {
        std::copy_n(d_channel[user], size, weights);
        return;
    }
    std::fill_n(weights, size, 0);
    for (size_t j = 0; j < users; ++j)
        for (size_t at = 0; at < size; at += d_carriers)
            kernels::add_products(d_inverse[user * users + j], d_channel[j] + at,
                                  {weights + at, d_carriers});
}

} // namespace gr::noncoherent
