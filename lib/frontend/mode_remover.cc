// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/mode_remover.h"

#include "frontend/levels.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

// Where a constant is called measured, it gave the most frames within 3 dB of threshold,
// on 3GPP's channels under noise 10 to 30 dB up, and on one antenna under pulses and
// chirps. Half or twice its value lost up to a tenth of them.
namespace gr::noncoherent {
namespace {

/// Where the trials start (measured). It holds 36 independent samples, so the signal's
/// part in the covariance distorts the signal by -15 dB.
constexpr neighbourhood first_neighbourhood{3.2, 1.6};

/// The shortest window has a few bins for each weight. The longest resolves 500 samples
/// of echoes.
constexpr size_t shortest_window = 16, longest_window = 2048;

/// Trials run on this many first windows: a quarter of a default frame. More gained
/// nothing.
constexpr size_t trial_windows = 20;

/// A trial of a null must gain this factor, which is how far its merit scatters
/// (measured).
constexpr double least_null_gain = 1.05;

/// Blocks of 64 samples of signal and noise never have 3 times their mean power, even
/// with the fading of a frame. What is over that matters from 3% of the mean (0.3 dB of
/// SINR).
constexpr size_t loudness_block = 64;
constexpr double loud_ratio = 3, least_excess = 0.03;

bool stands_out(const plane_buffer& x, double wanted)
{
    double excess = 0;
    const std::vector<float> powers = block_powers(x.in(), x.length(), loudness_block);
    for (const float power : powers)
        excess += std::max(0.0, power - loud_ratio * wanted);
    return excess > least_excess * wanted * powers.size();
}

/// The share that a place has in its own covariance. Neighbouring hops and bins hold the
/// same samples, which adds 0.8 of its weight.
double own_share(const resolution& chosen, size_t length)
{
    const grid_shape grid{std::max<size_t>(1, length / chosen.hop()), chosen.window};
    return 1.8 / (chosen.near.weight(grid) + 0.8);
}

/// How far over their mean the signal and the noise seldom are. That is 1.9 times in the
/// first neighbourhood, and 9.5 in a single place, which noise exceeds once in 13,000.
double usual_peak(double own) { return 1 + 2.5 * std::sqrt(own) + 6 * own; }

} // namespace

/// Leaves the result in d_output. Its merit is the signal that is kept, over all that is
/// left, in a unit that is the same for every pass.
mode_remover::pass mode_remover::run(input_planes y, size_t length, pass plan)
{
    const double own = own_share(plan.chosen, length), level = usual_peak(own) * d_wanted;
    // An interferer's own peaks pull the centre of a neighbourhood about, and a null that
    // is off centre leaks. Holding them to 0.3 of their mean weighs the places nearly
    // alike, which leaks 9 dB less. At 25 levels, the null is still 56 dB deep.
    const float limit =
        d_spare ? std::max(0.3 * total_power(y, length), 25 * level) : HUGE_VALF;
    d_spectrogram.analyse(y, length, plan.chosen);
    plan.removed = d_spectrogram.shrink(plan.modes, level, limit);
    d_spectrogram.synthesise(d_output);

    const size_t edge = std::min(length / 4, d_first_window / 8); // no null reaches there
    const double removed = std::reduce(plan.removed.begin(), plan.removed.end()) /
                           plan.removed.size(),
                 kept = 1 - removed / y.size(),
                 left = total_power(advanced(d_output.in(), edge), length - 2 * edge);
    // A null takes `own` of the signal's amplitude with it, and distorts the rest; both
    // count as 1.4 times that. An erasure leaks into every carrier, so it costs more than
    // the square of what it takes. Both figures are measured.
    const double signal =
        d_spare
            ? std::pow(kept * std::max(0.0, 1 - 1.4 * own * std::min(1.0, removed)), 2)
            : std::pow(kept, 3.5);
    plan.merit = signal / (left + 1e-30);
    return plan;
}

/// Climbs along one setting after another, on the loudest stretch of the samples.
mode_remover::pass mode_remover::choose(const plane_buffer& x)
{
    const size_t length = std::min(x.length(), trial_windows * d_first_window);
    const std::vector<float> powers = block_powers(x.in(), x.length(), loudness_block);
    const size_t peak =
        (std::ranges::max_element(powers) - powers.begin()) * loudness_block;
    const auto y = advanced(
        x.in(), std::min(peak - std::min(peak, length / 2), x.length() - length));

    // An erasure must take a line's skirts with it, so it needs the window with low ones.
    pass best =
        run(y, length, {{d_first_window, first_neighbourhood, d_spare ? 2U : 4U}, 1});
    const auto climb = [&](const auto& step) {
        bool moved = false;
        for (pass next = best; step(next); next = best, moved = true) {
            next = run(y, length, next);
            if (!(next.merit > (d_spare ? least_null_gain : 1) * best.merit))
                break;
            best = next;
        }
        return moved;
    };
    // A deviation under 0.3 leaves a place alone, and one over 6 bins is a shorter
    // window's.
    const auto fit_window = [&] {
        if (!climb(
                [](pass& next) { return (next.chosen.window /= 2) >= shortest_window; }))
            climb([&](pass& next) {
                return (next.chosen.window *= 2) <= std::min(longest_window, length / 4);
            });
    };
    climb([&](pass& next) {
        return ++next.modes < x.planes() && stands_out(d_output, d_wanted);
    });
    fit_window();
    if (!climb([&](pass& next) {
            return (next.chosen.near.rows *= 2.5) * next.chosen.window < x.length();
        }))
        climb([](pass& next) { return (next.chosen.near.rows /= 2) > 0.3; });
    if (!climb([](pass& next) { return (next.chosen.near.columns *= 2) < 7; }) &&
        climb([](pass& next) { return (next.chosen.near.columns /= 2) > 0.3; }))
        fit_window();
    return best;
}

/// A second pass takes what needs another resolution, such as pulses beside a steady
/// interferer.
mode_remover::outcome mode_remover::clean(plane_buffer& x, double wanted)
{
    d_wanted = wanted;
    outcome done;
    for (int passes = 0; passes < 2 && wanted > 0 && stands_out(x, wanted); ++passes) {
        if (passes == 0)
            remove_images(x.out(), x.length());
        d_spare = done.modes + 1 < x.planes();
        const pass made = run(x.in(), x.length(), choose(x));
        if (!(made.merit * total_power(x.in(), x.length()) > 1))
            break;
        std::swap(x, d_output);
        done.window = passes == 0 ? made.chosen.window : done.window;
        if (!d_spare) {
            // Of four overlapping windows, the second is centred on the first sample.
            done.erased.assign(made.removed.begin() + 1, made.removed.end());
            done.hop = made.chosen.hop();
            break;
        }
        done.modes += made.modes;
    }
    return done;
}

} // namespace gr::noncoherent
