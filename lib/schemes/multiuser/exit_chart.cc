// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/interleaver.h"
#include "schemes/multiuser/burst_experiment.h"
#include "sim/trial_loop.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

namespace gr::noncoherent {

namespace {

/// The mutual information between bits and their odds. It goes by how often odds of each
/// size are wrong, so it holds for max-log odds too, which misjudge themselves.
class information_meter
{
public:
    void add(unsigned bit, float odds)
    {
        const float llr = std::log(odds);
        const size_t bin = std::min<size_t>(4 * std::abs(llr), d_counts.size() - 1);
        ++d_counts[bin][(llr < 0) == (bit == 1) ? 0 : 1];
    }

    double bits() const
    {
        double total = 0, entropy = 0;
        for (const auto& [right, wrong] : d_counts) {
            total += right + wrong;
            for (const double count : {right, wrong})
                entropy -= count > 0 ? count * std::log2(count / (right + wrong)) : 0;
        }
        return 1 - entropy / total;
    }

private:
    std::array<std::array<double, 2>, 48> d_counts{};
};

/// The odds of a bit seen through Gaussian noise, which carry a chosen information.
class gaussian_prior
{
public:
    /// Bisects for the LLR's deviation, integrating over its distribution.
    explicit gaussian_prior(double information)
    {
        for (double step = 4; step > 1e-4; step /= 2) {
            const double sigma = d_sigma + 2 * step;
            double lost = 0;
            for (int i = -60; i <= 60; ++i)
                lost += std::exp(-i * i / 200.0) / std::sqrt(100 * two_pi) *
                        std::log2(1 + std::exp(-sigma * (sigma / 2 + i / 10.0)));
            d_sigma = 1 - lost < information ? sigma : d_sigma;
        }
    }

    float draw(unsigned bit, generator& random) const
    {
        const double normal = std::numbers::sqrt2 * random.gaussian().real();
        const float odds = std::exp(d_sigma * (normal + d_sigma * (0.5 - bit)));
        return std::clamp(odds, 1 / kernels::max_odds, kernels::max_odds);
    }

private:
    double d_sigma = 0;
};

/// Undoes the interleaver and the doped accumulator.
std::vector<uint8_t> accumulator_inputs(const serial_code& code,
                                        std::span<const uint8_t> channel_bits)
{
    std::vector<uint8_t> bits(channel_bits.size());
    for (size_t i = 0; i < bits.size(); ++i)
        bits[code.channel_order()[i]] = channel_bits[i];
    uint8_t sum = 0;
    for (size_t i = 0; i < bits.size(); ++i) {
        if ((i + 1) % code.design().doping == 0)
            bits[i] ^= sum;
        sum ^= bits[i];
    }
    return bits;
}

/// One user's accumulator, with priors that stand in for the outer decoder.
class lone_accumulator
{
public:
    lone_accumulator(const serial_code& code,
                     std::span<const uint8_t> channel_bits,
                     std::span<const int32_t> slots)
        : d_period(code.design().doping),
          d_window((channel_bits.size() / (kernels::lanes * d_period) + 1) * d_period),
          d_inputs(accumulator_inputs(code, channel_bits)),
          d_slots(slots.size()),
          d_prior(d_window * kernels::lanes, 1),
          d_sent(d_prior),
          d_extrinsic(d_prior),
          d_sent_extrinsic(d_prior)
    {
        for (size_t i = 0; i < slots.size(); ++i)
            d_slots[code.channel_order()[i]] = slots[i];
    }

    void assume(const gaussian_prior& prior, generator& random)
    {
        for (size_t i = 0; i < d_inputs.size(); ++i)
            d_prior[place(i)] = prior.draw(d_inputs[i], random);
    }

    void run(std::span<const float> from_demapper, std::span<float> to_demapper)
    {
        for (size_t i = 0; i < d_slots.size(); ++i)
            d_sent[place(i)] = from_demapper[d_slots[i]];
        kernels::accumulator_bcjr(d_period, d_prior, d_sent, d_extrinsic,
                                  d_sent_extrinsic);
        for (size_t i = 0; i < d_slots.size(); ++i)
            to_demapper[d_slots[i]] = d_sent_extrinsic[place(i)];
    }

    double information() const
    {
        information_meter meter;
        for (size_t i = 0; i < d_inputs.size(); ++i)
            meter.add(d_inputs[i], d_extrinsic[place(i)]);
        return meter.bits();
    }

private:
    size_t place(size_t i) const { return i % d_window * kernels::lanes + i / d_window; }

    size_t d_period, d_window;
    std::vector<uint8_t> d_inputs;
    std::vector<int32_t> d_slots; ///< in the demapper, of each output
    std::vector<float> d_prior, d_sent, d_extrinsic, d_sent_extrinsic;
};

/// The demapper is given the true powers. The joint one settles with the accumulators.
void measure_inner(const multiuser_bursts& bursts, exit_chart& chart, generator& random)
{
    const dpsk_layout& layout = bursts.code().layout();
    const rayleigh_uplink& uplink = bursts.uplink();
    pair_demapper demapper(layout.constellation(), layout.size());
    std::vector<lone_accumulator> accumulators;
    for (size_t user = 0; user < layout.users(); ++user)
        accumulators.emplace_back(bursts.code().of(user).code(),
                                  bursts.channel_bits(user),
                                  layout.bit_slots(demapper.length()));

    pair_model model{std::vector<cdouble>(layout.users(), 1), uplink.power(),
                     static_cast<double>(uplink.antennas)};
    if (bursts.joint()) {
        model.gains.assign(uplink.powers.begin(), uplink.powers.end());
        demapper.score_exact(bursts.pairs(), model);
    } else {
        demapper.score_gaussian(bursts.pairs(), model);
    }

    chart.inner.resize(layout.users());
    for (const double information : chart.prior) {
        demapper.forget();
        for (auto& accumulator : accumulators)
            accumulator.assume(gaussian_prior(information), random);
        for (int round = 0; round < (bursts.joint() ? 6 : 1); ++round) {
            demapper.demap(!bursts.joint());
            for (size_t user = 0; user < layout.users(); ++user)
                accumulators[user].run(demapper.extrinsic(user), demapper.priors(user));
        }
        for (size_t user = 0; user < layout.users(); ++user)
            chart.inner[user].push_back(accumulators[user].information());
    }
}

/// The outer code is the channel code with its accumulator left out.
void measure_outer(const serial_code& whole, exit_chart& chart, generator& random)
{
    code_design design = whole.design();
    design.doping = 0;
    const serial_code code(design, whole.channel_bits() / kernels::lanes * kernels::lanes,
                           0);
    const auto bits = code.encode(random_bytes(code.data_bytes(), random));
    const auto slots = interleaver_order(bits.size(), generator(random.next()));
    serial_decoder decoder(code, slots, bits.size());
    std::vector<float> odds(bits.size());
    for (const double information : chart.prior) {
        const gaussian_prior prior(information);
        for (size_t i = 0; i < bits.size(); ++i)
            odds[slots[i]] = prior.draw(bits[i], random);
        decoder.decode(odds);
        decoder.feed_back(odds);
        information_meter meter;
        for (size_t i = 0; i < bits.size(); ++i)
            meter.add(bits[i], odds[slots[i]]);
        chart.outer.push_back(meter.bits());
    }
}

} // namespace

exit_chart
measure_exit_chart(const multiuser_experiment& experiment, int points, uint64_t seed)
{
    require_range("points", points, 2, 101);
    require_choice("receiver", experiment.receiver, {"paper", "joint"});
    require_choice("fading", experiment.fading, {"pair"});
    exit_chart chart;
    for (int i = 0; i < points; ++i)
        chart.prior.push_back(i / (points - 1.0));
    chart.trajectory.resize(experiment.constellation.users());

    multiuser_bursts bursts(experiment);
    bursts.watch([&](size_t user, const serial_decoder& decoder) {
        const auto bits =
            accumulator_inputs(bursts.code().of(user).code(), bursts.channel_bits(user));
        information_meter from_outer, from_inner;
        for (size_t i = 0; i < bits.size(); ++i) {
            const auto [prior, extrinsic] = decoder.exchanged(i);
            from_outer.add(bits[i], prior);
            from_inner.add(bits[i], extrinsic);
        }
        if (!chart.trajectory[user].empty())
            chart.trajectory[user].push_back(from_outer.bits());
        chart.trajectory[user].push_back(from_inner.bits());
    });
    generator random(seed);
    bursts.run(random);
    measure_inner(bursts, chart, random);
    measure_outer(bursts.code().of(0).code(), chart, random);
    return chart;
}

} // namespace gr::noncoherent
