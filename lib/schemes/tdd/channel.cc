// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/tdd/channel.h"
#include "kernels/matrix.h"
#include "spatial/filter.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <utility>

namespace gr::noncoherent {
namespace {

/// More would gain next to nothing, and follow a moving user more slowly.
constexpr size_t remembered_frames = 16;

/// A response that is wrong by this share of the noise's power costs 0.02 dB.
constexpr double negligible_change = 0.005;

/// The inverse of a whitening, as W R W^H = I.
matrix colouring(const matrix& noise, const matrix& whitening)
{
    return noise * adjoint(whitening);
}

} // namespace

tdd_channel::tdd_channel(const training_plan& plan,
                         size_t antennas,
                         estimation_method method)
    : d_plan(plan),
      d_antennas(antennas),
      d_method(method),
      d_fit(plan, antennas),
      d_tracker(plan.starts, plan.symbols),
      d_statistics(antennas, plan.taps, 1),
      d_users(plan.users)
{
    require(method != estimation_method::mmse,
            "the link's estimator must be ls, mvue or learned: mmse needs known gains");
}

void tdd_channel::whiten(plane_buffer& taps)
{
    const size_t count = d_plan.taps;
    d_scratch.resize(1, taps.length());
    for (cfloat* training : taps.out()) {
        std::copy_n(training, taps.length(), d_scratch[0]);
        apply(d_whitening, rows_of<const cfloat>(d_scratch[0], d_antennas, count),
              {0, count}, rows_of(training, d_antennas, count));
    }
}

void tdd_channel::shrink(cfloat* taps)
{
    const size_t count = d_antennas * d_plan.taps;
    if (d_method == estimation_method::learned) {
        d_statistics.learn(taps, d_fit.tap_noise());
        d_statistics.shrink(taps, std::nullopt);
    } else if (d_method == estimation_method::mvue) {
        const float factor =
            std::max(0.0, 1 - d_fit.tap_noise() * count / energy(taps, count));
        std::for_each(taps, taps + count, [&](cfloat& tap) { tap *= factor; });
    }
}

/// Applies one filter to each subband of [antenna][carrier], in place.
void tdd_channel::filter_subbands(std::span<const matrix> filters, cfloat* response) const
{
    const size_t carriers = d_plan.carriers;
    const std::vector<cfloat> before(response, response + d_antennas * carriers);
    for (size_t b = 0; b < filters.size(); ++b)
        apply(filters[b], rows_of(before.data(), d_antennas, carriers),
              subband_region(b, filters.size(), 1, carriers),
              rows_of(response, d_antennas, carriers));
}

void tdd_channel::whiten_symbol(input_planes symbol, output_planes out) const
{
    for (size_t b = 0; b < d_weights.size(); ++b)
        kernels::project(symbol, d_weights[b],
                         subband_region(b, d_weights.size(), 1, d_plan.carriers), out);
}

void tdd_channel::learn_noise()
{
    d_whitening = whitener(d_fit.noise());
    d_colouring = colouring(d_fit.noise(), d_whitening);
    d_subband_noise = d_fit.subband_noise();
    d_weights.assign(1, weights_of(d_whitening));
    d_refinements.clear();
    if (d_subband_noise.size() == 1)
        return;
    d_weights.clear();
    for (const matrix& noise : d_subband_noise) {
        const matrix whitening = whitener(noise);
        d_weights.push_back(weights_of(whitening));
        d_refinements.push_back(whitening * d_colouring);
    }
}

void tdd_channel::separate_components(size_t user)
{
    user_channel& own = d_users[user];
    const plane_buffer& trainings = d_fit.taps(user);
    own.taps.resize(own.motion.analysis.rows, trainings.length());
    apply(own.motion.analysis, trainings.in(), {0, trainings.length()}, own.taps.out());
}

/// Adds each heard user's strongest component to its history, and returns the statistics
/// of those users. This is the only step that frames must take in turn.
std::vector<channel_statistics> tdd_channel::learn(history_relay& relay) const
{
    std::vector<user_history> histories =
        relay.earlier.valid()
            ? relay.earlier.get()
            : std::vector(d_users.size(),
                          user_history{{d_antennas, static_cast<size_t>(d_plan.taps),
                                        remembered_frames},
                                       matrix(d_antennas, d_antennas)});
    std::vector<channel_statistics> learnt;
    for (const size_t user : d_heard) {
        user_history& own = histories[user];
        const cfloat* taps = d_users[user].taps[0];
        own.statistics.carry_over(d_whitening * own.colouring, taps, d_fit.tap_noise());
        own.statistics.learn(taps, d_fit.tap_noise());
        own.colouring = d_colouring;
        learnt.push_back(own.statistics);
    }
    relay.later.set_value(std::move(histories));
    return learnt;
}

/// Each component in time is shrunk on its own, since they differ widely in power.
void tdd_channel::expand(size_t user, const channel_statistics* learnt)
{
    auto& [motion, taps, components, powers] = d_users[user];
    powers.clear();
    components.resize(taps.planes(), d_antennas * d_plan.carriers);
    for (size_t c = 0; c < components.planes(); ++c) {
        if (c == 0 && learnt)
            learnt->shrink(taps[c], std::nullopt);
        else
            shrink(taps[c]);
        for (size_t m = 0; m < d_antennas; ++m)
            d_fit.respond(taps[c] + m * d_plan.taps, components[c] + m * d_plan.carriers);
        if (!d_refinements.empty())
            filter_subbands(d_refinements, components[c]);
        powers.push_back(energy(components[c], components.length()) / d_plan.carriers);
    }
}

void tdd_channel::estimate(input_planes frame, history_relay relay)
{
    d_fit.fit(frame);
    learn_noise();
    double strongest = 0;
    for (size_t user = 0; user < d_users.size(); ++user) {
        whiten(d_fit.taps(user));
        d_users[user].motion =
            d_tracker.track(d_fit.taps(user), d_fit.tap_noise(), d_plan.group_of(user));
        strongest = std::max(strongest, motion(user).power);
    }

    // A user must stand out from the scatter of the noise, and from the others'
    // sidelobes.
    const double values = d_antennas * d_plan.taps * d_plan.starts.size();
    const double least =
        d_fit.tap_noise() * (0.1 + 6 / std::sqrt(values)) + 3e-4 * strongest;
    d_heard.clear();
    for (size_t user = 0; user < d_users.size(); ++user)
        if (motion(user).power > least) {
            d_heard.push_back(user);
            separate_components(user);
        }
    std::vector<channel_statistics> learnt;
    if (learns())
        learnt = learn(relay);
    for (size_t k = 0; k < d_heard.size(); ++k)
        expand(d_heard[k], learnt.empty() ? nullptr : &learnt[k]);
}

void tdd_channel::respond(size_t user, size_t symbol, cfloat* response) const
{
    const auto& [motion, taps, components, powers] = d_users[user];
    std::vector<cfloat> weights(components.planes());
    for (size_t c = 0; c < weights.size(); ++c)
        weights[c] = cfloat(std::conj(motion.synthesis(symbol, c)));
    kernels::project(components.in(), weights, {0, components.length()}, {&response, 1});
}

std::optional<cfloat> tdd_channel::turn(size_t user, size_t from, size_t to) const
{
    const auto& [motion, taps, components, powers] = d_users[user];
    cdouble overlap = 0;
    double both = 0;
    for (size_t c = 0; c < powers.size(); ++c) {
        const cdouble before = motion.synthesis(from, c), after = motion.synthesis(to, c);
        overlap += powers[c] * std::conj(before) * after;
        both += powers[c] * (std::norm(before) + std::norm(after));
    }
    const double size = std::sqrt(std::norm(overlap));
    if (size > 0 && both - 2 * size < negligible_change)
        return cfloat(overlap / size);
    return std::nullopt;
}

std::vector<cfloat> tdd_channel::latest() const
{
    const size_t size = d_antennas * d_plan.carriers;
    std::vector<matrix> to_antennas;
    for (const matrix& noise : d_subband_noise)
        to_antennas.push_back(colouring(noise, whitener(noise)));
    std::vector<cfloat> all(d_users.size() * size);
    for (const size_t user : d_heard) {
        respond(user, d_plan.symbols - 1, &all[user * size]);
        filter_subbands(to_antennas, &all[user * size]);
    }
    return all;
}

} // namespace gr::noncoherent
