// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/eigen/common_phase.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

namespace gr::noncoherent {
namespace {

/// Phases are tried a tenth of a radian apart, which costs under 0.01 dB.
constexpr int trial_phases = 64;

/// The furthest that the phase may move between symbols: a quarter turn.
constexpr int phase_reach = trial_phases / 4;

constexpr size_t swing_entries = 256;
constexpr float swing_step = 0.125f;
using swing_table = std::array<float, swing_entries>;

/// For each magnitude of a metric, half of what the log-likelihood of an unknown point
/// falls by when the metric turns from a point to midway between two.
swing_table likelihood_swings(int order)
{
    swing_table swings;
    for (size_t i = 0; i < swing_entries; ++i) {
        const double magnitude = (i + 0.5) * swing_step;
        double on = 0, between = 0;
        for (int m = 0; m < order; ++m) {
            on += std::exp(magnitude * std::cos(two_pi * m / order));
            between += std::exp(magnitude * std::cos(two_pi * (m + 0.5) / order));
        }
        swings[i] = std::log(on / between) / 2;
    }
    return swings;
}

} // namespace

cfloat blind_phase_evidence(cfloat metric, int order)
{
    static const std::array swings{likelihood_swings(2), likelihood_swings(4),
                                   likelihood_swings(8)};
    const float magnitude = std::sqrt(std::norm(metric));
    if (!(magnitude > 1e-6f && magnitude < 1e12f))
        return 0;
    cfloat turn = metric / magnitude;
    size_t squarings = 0;
    for (; 1 << squarings < order; ++squarings)
        turn *= turn;
    const auto entry = static_cast<size_t>(magnitude / swing_step);
    return turn * swings[squarings - 1][std::min(entry, swing_entries - 1)];
}

/// Viterbi's algorithm, with the trial phases for states.
std::vector<cfloat>
likeliest_phases(std::span<const phase_evidence> symbols, int order, double step_variance)
{
    std::array<cfloat, trial_phases> trials;
    for (int p = 0; p < trial_phases; ++p)
        trials[p] = phasor(1.0 * p / trial_phases);
    const float stiffness = std::pow(two_pi / trial_phases, 2) / (2 * step_variance);

    // Each symbol's scores are kept twice over, so that a step may wrap around.
    std::vector<std::array<float, 2 * trial_phases>> scores(symbols.size());
    const auto arriving = [&](size_t symbol, int phase, int step) {
        return scores[symbol - 1][(trial_phases - step) % trial_phases + phase] -
               stiffness * step * step;
    };
    for (size_t s = 0; s < symbols.size(); ++s) {
        std::array<float, trial_phases> best;
        best.fill(s > 0 ? -HUGE_VALF : 0);
        for (int step = -phase_reach; s > 0 && step <= phase_reach; ++step)
            for (int p = 0; p < trial_phases; ++p)
                best[p] = std::max(best[p], arriving(s, p, step));
        const float peak = std::ranges::max(best);
        for (int p = 0; p < trial_phases; ++p)
            scores[s][p] = scores[s][p + trial_phases] =
                best[p] - peak + (symbols[s].known * std::conj(trials[p])).real() +
                (symbols[s].blind * std::conj(trials[p * order % trial_phases])).real();
    }

    std::vector<cfloat> phases(symbols.size());
    int phase =
        (std::ranges::max_element(scores.back()) - scores.back().begin()) % trial_phases;
    for (size_t s = symbols.size(); s-- > 0;) {
        phases[s] = trials[phase];
        int taken = 0;
        for (int step = -phase_reach; s > 0 && step <= phase_reach; ++step)
            if (arriving(s, phase, step) > arriving(s, phase, taken))
                taken = step;
        phase = (phase + trial_phases - taken) % trial_phases;
    }
    return phases;
}

} // namespace gr::noncoherent
