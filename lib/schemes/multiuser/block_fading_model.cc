// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/block_fading_model.h"
#include "kernels/matrix.h"
#include "kernels/vectors.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// A larger array is first cut down to this many dimensions, at linear cost.
constexpr size_t searched_dimensions = 8;

/// A user's second beam counts from this eigenvalue up: its channel has then changed
/// within the patch. Chance alone gives about 0.15.
constexpr double second_beam_share = 0.3;

double signal_share(double eigenvalue) { return std::clamp(eigenvalue, 0.0, 0.9995); }

void drop_weak_beams(eigenmodes& beams, size_t most)
{
    const bool second =
        most > 1 && beams.values.size() > 1 && beams.values[1] > second_beam_share;
    beams.values.resize(second ? 2 : 1);
    beams.filter.resize_rows(beams.values.size());
}

/// h_j^H h_k along one beam of each user, over the roots of those beams' eigenvalues.
cdouble signature_product(const eigenmodes& j,
                          const eigenmodes& k,
                          const std::vector<double>& mode_powers,
                          size_t beam)
{
    cdouble sum = 0;
    for (size_t d = 0; d < mode_powers.size(); ++d)
        sum += j.filter(beam, d) * mode_powers[d] * std::conj(k.filter(beam, d));
    return sum;
}

} // namespace

block_fading_model::block_fading_model(const dpsk_layout& layout)
    : d_layout(layout), d_patches(layout.patches())
{
    const auto pilots = layout.pilots();
    for (size_t p = 0; p < d_patches.size(); ++p) {
        patch& where = d_patches[p];
        const int32_t first = layout.patch_start(p), end = layout.patch_start(p + 1);
        where.first = first;
        where.count = end - first;
        where.steps = where.count - where.count / layout.chain_length();
        where.pilots = {std::lower_bound(pilots.begin(), pilots.end(), first),
                        std::lower_bound(pilots.begin(), pilots.end(), end)};
        where.moments.resize(layout.users());
        where.beams.resize(layout.users());
    }
}

/// The mean over the steps of both their symbols. The ends of a chain are in one step
/// only; counting them so lets a strong user cancel exactly in the eigenproblem.
matrix block_fading_model::pair_covariance(input_planes y, const patch& where) const
{
    const size_t length = d_layout.chain_length(), chains = where.count / length;
    matrix sums = sum_of_products(y, {0, where.count});
    for (size_t chain = 0; chain < chains; ++chain)
        for (const size_t i : {chain * length, (chain + 1) * length - 1})
            for (size_t a = 0; a < y.size(); ++a)
                for (size_t b = 0; b < y.size(); ++b)
                    sums(a, b) -= cdouble(0.5f * y[a][i] * std::conj(y[b][i]));
    sums.scale(1.0 / where.steps);
    return sums;
}

void block_fading_model::keep_modes(patch& where)
{
    const region all{0, where.count};
    input_planes y = d_heard.in();
    if (y.size() > searched_dimensions) {
        d_reduced.resize(searched_dimensions, where.count);
        apply(dominant_subspace(y, all, searched_dimensions, d_scratch), y, all,
              d_reduced.out());
        y = d_reduced.in();
    }
    eigenmodes modes = decompose(pair_covariance(y, where));
    modes.values.resize(d_modes.planes());
    modes.filter.resize_rows(d_modes.planes());
    const double floor = 1e-5 * std::max(0.0, modes.values[0]) + 1e-30;
    for (size_t d = 0; d < d_modes.planes(); ++d) {
        modes.values[d] = std::max(floor, modes.values[d]);
        modes.filter.scale_row(d, 1 / std::sqrt(modes.values[d]));
    }
    apply(modes.filter, y, all, advanced(d_modes.out(), where.first));
    where.mode_powers = std::move(modes.values);
}

void block_fading_model::observe(size_t antennas, const patch_reader& read)
{
    d_antennas = antennas;
    d_modes.resize(std::min(antennas, 2 * d_layout.users()), d_layout.size());
    for (patch& where : d_patches) {
        d_heard.resize(antennas, where.count);
        read(where.first, where.count, d_heard.out());
        where.power = 0;
        for (const cfloat* plane : d_heard.in())
            where.power += energy(plane, where.count) / where.count;
        keep_modes(where);
    }
}

/// Sets the moments from the pilots, adds to `chance` the power that their trace would
/// have by accident, and returns the covariance of the same symbols. Pilots are few, so
/// the weak modes, which are mostly noise, are loaded.
matrix block_fading_model::measure_pilots(patch& where, double& chance)
{
    const size_t D = d_modes.planes(), count = where.pilots.size();
    d_scratch.resize(3 * D, count);
    const auto now = d_scratch.in().first(D), before = d_scratch.in().subspan(D, D);
    for (size_t i = 0; i < count; ++i) {
        cfloat z = 0;
        for (size_t d = 0; d < D; ++d) {
            d_scratch[d][i] = d_modes[d][where.pilots[i]];
            d_scratch[D + d][i] = d_modes[d][where.pilots[i] - 1];
            z += now[d][i] * std::conj(before[d][i]);
        }
        chance += std::norm(z);
    }
    for (size_t k = 0; k < d_layout.users(); ++k) {
        for (size_t d = 0; d < D; ++d)
            for (size_t i = 0; i < count; ++i)
                d_scratch[2 * D + d][i] =
                    before[d][i] * d_layout.known(k)[where.pilots[i]];
        where.moments[k] = matrix(D, D);
        kernels::correlate(now, d_scratch.in().last(D), {0, count},
                           where.moments[k].entries);
    }
    matrix covariance = sum_of_products(now, {0, count});
    covariance.add(sum_of_products(before, {0, count}));
    covariance.scale(0.5);
    for (size_t d = 0; D > d_layout.users() && d < D; ++d)
        covariance(d, d) += count * where.mode_powers.back() / where.mode_powers[d];
    return covariance;
}

/// An offset in frequency or time turns all of a user's steps alike, and so its moments.
/// Their trace tells the rotation before there are beams.
cdouble block_fading_model::total_trace(size_t user) const
{
    cdouble sum = 0;
    for (const patch& where : d_patches)
        for (size_t d = 0; d < d_modes.planes(); ++d)
            sum += where.moments[user](d, d);
    return sum;
}

/// The beams tell it better, since they keep the other users out.
void block_fading_model::refine_rotation(size_t user)
{
    cdouble sum = 0;
    for (const patch& where : d_patches) {
        const matrix &beam = where.beams[user].filter,
                     passed = beam * where.moments[user];
        for (size_t d = 0; d < beam.columns; ++d)
            sum += passed(0, d) * std::conj(beam(0, d));
    }
    d_rotations[user] = std::polar(1.0, std::arg(sum));
}

/// The Hermitian part of a user's moments, with the rotation taken out.
matrix block_fading_model::turned_back(const patch& where, size_t user) const
{
    const matrix& moments = where.moments[user];
    const cdouble turn = d_rotations[user] / 2.0;
    matrix result(moments.rows, moments.rows);
    for (size_t a = 0; a < moments.rows; ++a)
        for (size_t b = 0; b < moments.rows; ++b)
            result(a, b) =
                moments(a, b) * std::conj(turn) + std::conj(moments(b, a)) * turn;
    return result;
}

void block_fading_model::train(pair_demapper& demapper)
{
    std::vector<matrix> whiteners;
    double chance = 1e-30;
    for (patch& where : d_patches)
        whiteners.push_back(whitener(measure_pilots(where, chance)));

    d_pilot_snr.clear();
    d_rotations.clear();
    for (size_t k = 0; k < d_layout.users(); ++k) {
        const cdouble trace = total_trace(k);
        d_pilot_snr.push_back(std::norm(trace) / chance);
        d_rotations.push_back(std::polar(1.0, std::arg(trace)));
        for (size_t p = 0; p < d_patches.size(); ++p) {
            eigenmodes& beams = d_patches[p].beams[k];
            beams = decompose(turned_back(d_patches[p], k), whiteners[p]);
            drop_weak_beams(beams, 1);
            beams.filter = orthonormal_rows(beams.filter);
        }
        refine_rotation(k);
    }
    score(demapper);
}

void block_fading_model::retrain(pair_demapper& demapper)
{
    demapper.soft_steps(false, d_soft);
    d_layout.insert_known(d_soft);
    const size_t D = d_modes.planes();
    for (patch& where : d_patches) {
        const size_t count = where.count - 1;
        d_scratch.resize(D, count);
        for (size_t k = 0; k < d_layout.users(); ++k) {
            for (size_t d = 0; d < D; ++d)
                kernels::multiply(d_modes[d] + where.first, d_soft[k] + where.first + 1,
                                  {d_scratch[d], count});
            kernels::correlate(advanced(d_modes.in(), where.first + 1), d_scratch.in(),
                               {0, count}, where.moments[k].entries);
            where.moments[k].scale(1.0 / where.steps);
        }
    }
    for (size_t k = 0; k < d_layout.users(); ++k) {
        refine_rotation(k);
        for (patch& where : d_patches) {
            where.beams[k] = decompose(turned_back(where, k));
            drop_weak_beams(where.beams[k], 2);
        }
    }
    score(demapper);
}

void block_fading_model::score(pair_demapper& demapper)
{
    d_evidence.resize(d_layout.users(), demapper.length());
    for (size_t k = 0; k < d_layout.users(); ++k) {
        std::fill_n(d_evidence[k], demapper.length(), 0);
        for (const patch& where : d_patches) {
            const eigenmodes& beams = where.beams[k];
            d_scratch.resize(beams.values.size() + 1, where.count);
            apply(beams.filter, advanced(d_modes.in(), where.first), {0, where.count},
                  d_scratch.out());
            const std::span<cfloat> z(d_scratch[beams.values.size()], where.count - 1);
            for (size_t l = 0; l < beams.values.size(); ++l) {
                const double m = signal_share(beams.values[l]);
                std::fill(z.begin(), z.end(), 0);
                kernels::add_products(d_scratch[l], d_scratch[l] + 1, z);
                kernels::add_scaled(
                    z.data(), cfloat(2 * m / (1 - m * m) * std::conj(d_rotations[k])),
                    {d_evidence[k] + where.first + 1, z.size()});
            }
        }
    }
    demapper.score_separate(d_evidence.in());
}

channel_estimate block_fading_model::estimate() const
{
    const size_t K = d_layout.users();
    const double share = 1.0 / d_patches.size();
    channel_estimate result{true, std::vector<double>(K), {}, std::vector<double>(K)};
    std::vector<double> cross(K * K);
    for (const patch& where : d_patches) {
        const auto product = [&](size_t j, size_t k, size_t beam = 0) {
            return std::abs(signature_product(where.beams[j], where.beams[k],
                                              where.mode_powers, beam));
        };
        result.noise += share * where.power / d_antennas;
        for (size_t k = 0; k < K; ++k) {
            for (size_t l = 0; hears(k) && l < where.beams[k].values.size(); ++l) {
                const double m = signal_share(where.beams[k].values[l]);
                result.powers[k] += share * m * product(k, k, l) / d_antennas;
                result.sinr[k] += share * m / (1 - m);
            }
            for (size_t j = 0; j < k; ++j)
                if (hears(j) && hears(k))
                    cross[j * K + k] += share * std::pow(product(j, k), 2) /
                                        (product(j, j) * product(k, k) + 1e-200);
        }
    }
    for (size_t k = 0; k < K; ++k) {
        result.rotations.push_back(std::arg(d_rotations[k]) / two_pi);
        result.noise = std::max(0.0, result.noise - result.powers[k]);
    }
    result.cross_term = std::sqrt(*std::max_element(cross.begin(), cross.end()));
    return result;
}

} // namespace gr::noncoherent
