// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/pair_demapper.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

pair_demapper::pair_demapper(joint_constellation constellation, size_t pairs)
    : d_constellation(std::move(constellation)),
      d_length((pairs + kernels::lanes - 1) / kernels::lanes * kernels::lanes),
      d_likelihoods(d_length * d_constellation.size()),
      d_priors(d_length * d_constellation.users() * d_constellation.bits(), 1),
      d_extrinsic(d_priors.size())
{
}

kernels::point_table pair_demapper::table()
{
    return {static_cast<size_t>(d_constellation.users() * d_constellation.bits()),
            d_length, d_likelihoods.data()};
}

kernels::point_table pair_demapper::table_of(size_t user)
{
    const size_t bits = d_constellation.bits();
    return {bits, d_length, &d_likelihoods[(user * d_length) << bits]};
}

std::span<float> pair_demapper::of_user(volk::vector<float>& odds, size_t user) const
{
    const size_t size = d_length * d_constellation.bits();
    return {&odds[user * size], size};
}

cdouble pair_demapper::point(int joint, const pair_model& model) const
{
    cdouble sum = 0;
    for (int user = 0; user < d_constellation.users(); ++user)
        sum += model.gains[user] * d_constellation.step_of(user, joint);
    return sum;
}

void pair_demapper::skip_erased(const pair_statistics& pairs)
{
    const kernels::point_table scores = table();
    for (size_t i = 0; i < d_length; ++i)
        if (pairs.erased(i))
            for (size_t point = 0; point < scores.points(); ++point)
                scores.of(i)[point * kernels::lanes] = 1;
}

void pair_demapper::score_exact(const pair_statistics& pairs, const pair_model& model)
{
    const double P = model.power, R = model.antennas;
    std::vector<cfloat> weights;
    std::vector<float> bias;
    for (int joint = 0; joint < d_constellation.size(); ++joint) {
        // In units of P. Estimated gains can add up to more than P when noise is weak.
        const cdouble c = point(joint, model) / P;
        const double D = std::max(1e-3, 1 - std::norm(c));
        const double power = std::sqrt(D + std::norm(c));
        weights.emplace_back(2 * R / (D * P) * c);
        weights.emplace_back(-R * power / (D * P));
        bias.push_back(-R * std::log(D));
    }
    d_separate = false;
    kernels::score_points(pairs.features(), weights, bias, table());
    skip_erased(pairs);
}

void pair_demapper::score_gaussian(const pair_statistics& pairs, const pair_model& model)
{
    const double interference = model.power * model.power / model.antennas;
    std::vector<cfloat> weights;
    std::vector<float> bias;
    for (int joint = 0; joint < d_constellation.size(); ++joint) {
        const cdouble c = point(joint, model);
        weights.emplace_back(2 / interference * c);
        bias.push_back(-std::norm(c) / interference);
    }
    d_separate = false;
    kernels::score_points(pairs.features().first(1), weights, bias, table());
    skip_erased(pairs);
}

void pair_demapper::score_separate(input_planes evidence)
{
    d_separate = true;
    for (size_t user = 0; user < evidence.size(); ++user) {
        const std::vector<cfloat> steps = steps_of(user);
        kernels::score_points(evidence.subspan(user, 1), steps,
                              std::vector<float>(steps.size()), table_of(user));
    }
}

std::vector<cfloat> pair_demapper::steps_of(int user) const
{
    return {d_constellation.steps(user).begin(), d_constellation.steps(user).end()};
}

void pair_demapper::forget() { std::fill(d_priors.begin(), d_priors.end(), 1); }

void pair_demapper::demap(bool max_log)
{
    kernels::bit_odds(table(), d_priors.data(), max_log, d_extrinsic.data());
}

void pair_demapper::demap_user(size_t user)
{
    if (d_separate)
        kernels::bit_odds(table_of(user), priors(user).data(), false,
                          of_user(d_extrinsic, user).data());
    else
        demap();
}

void pair_demapper::soft_steps(bool products, plane_buffer& means)
{
    const joint_constellation& c = d_constellation;
    if (d_separate) {
        means.resize(c.users(), d_length);
        for (int user = 0; user < c.users(); ++user)
            kernels::posterior_means(table_of(user), priors(user).data(), steps_of(user),
                                     means.out().subspan(user, 1));
        return;
    }
    std::vector<cfloat> values;
    for (int k = 0; k < c.users(); ++k)
        for (int joint = 0; joint < c.size(); ++joint)
            values.emplace_back(c.step_of(k, joint));
    for (int k = 0; products && k < c.users(); ++k)
        for (int j = 0; j < k; ++j)
            for (int joint = 0; joint < c.size(); ++joint)
                values.emplace_back(std::conj(c.step_of(j, joint)) * c.step_of(k, joint));
    means.resize(values.size() / c.size(), d_length);
    kernels::posterior_means(table(), d_priors.data(), values, means.out());
}

} // namespace gr::noncoherent
