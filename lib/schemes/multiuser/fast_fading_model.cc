// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/fast_fading_model.h"
#include "kernels/matrix.h"

#include <algorithm>
#include <complex>
#include <numeric>

namespace gr::noncoherent {

void measure_burst(const dpsk_layout& layout,
                   size_t antennas,
                   const patch_reader& read,
                   pair_statistics& pairs)
{
    pairs.reset(layout.size(), antennas);
    plane_buffer patch;
    for (size_t p = 0; p < layout.patches(); ++p) {
        const size_t first = layout.patch_start(p),
                     count = layout.patch_start(p + 1) - first;
        patch.resize(antennas, count);
        read(first, count, patch.out());
        pairs.measure(patch.in(), advanced(patch.in(), 1), first + 1, count - 1);
    }
    for (size_t i = 0; i < layout.size(); i += layout.chain_length())
        pairs.products()[i] = pairs.energies()[i] = 0;
}

double mean_power(const dpsk_layout& layout, const pair_statistics& pairs)
{
    double sum = 0;
    for (const int32_t i : layout.data())
        sum += pairs.energies()[i].real();
    return std::max(1e-30, sum / 2 / layout.data().size());
}

fast_fading_model::fast_fading_model(const dpsk_layout& layout,
                                     const pair_statistics& pairs)
    : d_layout(layout), d_pairs(pairs)
{
    d_model.power = mean_power(layout, pairs);
}

void fast_fading_model::fit(const matrix& gram,
                            const matrix& match,
                            double energy,
                            size_t count)
{
    // The inverse of the Gram matrix is F^H F, for its whitener F.
    const matrix F = whitener(gram), white = F * match;
    d_model.gains.assign(d_layout.users(), 0);
    for (size_t l = 0; l < F.rows; ++l) {
        energy -= std::norm(white(l, 0));
        for (size_t k = 0; k < F.columns; ++k)
            d_model.gains[k] += std::conj(F(l, k)) * white(l, 0);
    }
    const double P = d_model.power;
    d_residual = std::max(1e-6 * P * P, energy / count);
    d_model.antennas = std::min<double>(d_pairs.antennas(), P * P / d_residual);
}

void fast_fading_model::train(pair_demapper& demapper)
{
    const size_t K = d_layout.users(), count = d_layout.pilots().size();
    matrix gram(K, K), match(K, 1);
    double energy = 0;
    for (const int32_t i : d_layout.pilots()) {
        const cdouble z = d_pairs.products()[i];
        energy += std::norm(z);
        for (size_t j = 0; j < K; ++j) {
            const cdouble step = std::conj(d_layout.known(j)[i]);
            match(j, 0) += step * z;
            for (size_t k = 0; k < K; ++k)
                gram(j, k) += step * cdouble(d_layout.known(k)[i]);
        }
    }
    fit(gram, match, energy, count);
    d_pilot_snr.clear();
    for (const cdouble gain : d_model.gains)
        d_pilot_snr.push_back(std::norm(gain) * count / d_residual);
    demapper.score_exact(d_pairs, d_model);
}

void fast_fading_model::retrain(pair_demapper& demapper)
{
    demapper.soft_steps(true, d_soft);
    d_layout.insert_known(d_soft);

    const size_t K = d_layout.users(), size = d_layout.size();
    const size_t count = d_layout.data().size() + d_layout.pilots().size();
    matrix gram(K, K), match(K, 1);
    kernels::correlate(d_pairs.features().first(1), d_soft.in().first(K), {0, size},
                       match.entries);
    for (size_t k = 0, product = K; k < K; ++k) {
        gram(k, k) = count;
        for (size_t j = 0; j < k; ++j, ++product) {
            gram(j, k) =
                std::accumulate(d_soft[product], d_soft[product] + size, cdouble(),
                                [](cdouble a, cdouble b) { return a + b; });
            gram(k, j) = std::conj(gram(j, k));
        }
    }
    double energy = 0;
    for (size_t i = 0; i < size; ++i)
        energy += std::norm(cdouble(d_pairs.products()[i]));
    fit(gram, match, energy, count);
    demapper.score_exact(d_pairs, d_model);
}

channel_estimate fast_fading_model::estimate() const
{
    channel_estimate result;
    result.noise = d_model.power;
    for (const cdouble gain : d_model.gains) {
        result.powers.push_back(std::abs(gain));
        result.rotations.push_back(std::arg(gain) / two_pi);
        result.sinr.push_back(std::norm(gain) / d_residual);
        result.noise = std::max(0.0, result.noise - std::abs(gain));
    }
    return result;
}

} // namespace gr::noncoherent
