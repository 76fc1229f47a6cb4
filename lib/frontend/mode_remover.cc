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

/// Where the trials start (measured). It holds 56 independent samples, so the signal's
/// part in the covariance distorts the signal by -17 dB.
constexpr neighbourhood first_neighbourhood{4, 2};

/// The shortest window has a few bins for each weight. The longest resolves 500 samples
/// of echoes.
constexpr size_t shortest_window = 16, longest_window = 2048;

/// Trials run on this many first windows: a quarter of a default frame. More gained
/// nothing.
constexpr size_t trial_windows = 20;

/// A trial of a null must gain this factor, which is how far its merit scatters
/// (measured).
constexpr double least_null_gain = 1.1;

/// Blocks of 64 samples of signal and noise never have 3 times their mean power, even
/// with the fading of a frame. What is over that matters from 3% of the mean (0.3 dB of
/// SINR).
constexpr size_t loudness_block = 64;
constexpr double loud_ratio = 3, least_excess = 0.03;

/// What the trials choose for pulses of a hundred samples, and the share of the time that
/// pulses may take. The default code cannot bear more.
constexpr resolution pulse_resolution{shortest_window, {0.8, 3.2}, 4};
constexpr double most_pulsed = 0.12;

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

/// How far over their mean the signal and the noise seldom are. That is 1.7 times in the
/// first neighbourhood, and 9.5 in a single place, which noise exceeds once in 13,000.
double usual_peak(double own) { return 1 + 2.5 * std::sqrt(own) + 6 * own; }

} // namespace

std::vector<sample_run> mode_remover::outcome::spared(size_t length) const
{
    std::vector<sample_run> runs;
    for (size_t first = 0, end = 0; first < length; first = end += hop) {
        while (end < length && erased[end / hop] < least_excess)
            end += hop;
        if (std::min(end, length) >= first + loudness_block)
            runs.push_back({first, std::min(end, length)});
    }
    return runs;
}

/// Leaves the result in d_output. Its merit is the signal that is kept, over all that is
/// left, in a unit that is the same for every pass.
mode_remover::pass mode_remover::run(input_planes y, size_t length, pass plan)
{
    const double own = own_share(plan.chosen, length),
                 level = usual_peak(own) * plan.wanted;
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
                 kept = 1 - removed / y.size();
    plan.left = total_power(advanced(d_output.in(), edge), length - 2 * edge);
    // A null takes `own` of the signal's amplitude with it, and distorts the rest; both
    // count as 1.4 times that. An erasure leaks into every carrier, so it costs more than
    // the square of what it takes. Both figures are measured.
    const double signal =
        d_spare
            ? std::pow(kept * std::max(0.0, 1 - 1.4 * own * std::min(1.0, removed)), 2)
            : std::pow(kept, 3.5);
    plan.merit = signal / (plan.left + 1e-30);
    return plan;
}

/// Climbs along one setting after another, on the known symbols or on the loudest
/// stretch.
mode_remover::pass
mode_remover::choose(const plane_buffer& x, double wanted, const judge* known)
{
    const size_t length =
        std::min(x.length(), known ? known->length : trial_windows * d_first_window);
    const std::vector<float> powers = block_powers(x.in(), x.length(), loudness_block);
    const size_t peak =
        known ? 0 : (std::ranges::max_element(powers) - powers.begin()) * loudness_block;
    const auto y = advanced(
        x.in(), std::min(peak - std::min(peak, length / 2), x.length() - length));
    const auto trial = [&](const pass& plan) {
        pass made = run(y, length, plan);
        made.merit = known ? known->sinr(d_output) : made.merit;
        return made;
    };

    // An erasure must take a line's skirts with it, so it needs the window with low ones.
    pass best =
        trial({{d_first_window, first_neighbourhood, d_spare ? 2U : 4U}, 1, wanted});
    const auto climb = [&](const auto& step) {
        bool moved = false;
        for (pass next = best; step(next); next = best, moved = true) {
            next = trial(next);
            if (!(next.merit > (d_spare ? least_null_gain : 1) * best.merit))
                break;
            best = next;
        }
        return moved;
    };
    const auto up_or_down = [&](double factor, const auto& scale) {
        return climb([&](pass& next) { return scale(next.chosen, factor); }) ||
               climb([&](pass& next) { return scale(next.chosen, 1 / factor); });
    };
    const auto window = [&](resolution& chosen, double factor) {
        chosen.window = std::lround(chosen.window * factor);
        return chosen.window >= shortest_window &&
               chosen.window <= std::min(longest_window, length / 2);
    };
    // A deviation under 0.3 leaves a place alone, and one over 7 bins is a shorter
    // window's.
    const auto rows = [&](resolution& chosen, double factor) {
        return (chosen.near.rows *= factor) > 0.3 &&
               chosen.near.rows * chosen.window < x.length();
    };
    const auto columns = [](resolution& chosen, double factor) {
        return (chosen.near.columns *= factor) > 0.3 && chosen.near.columns < 7;
    };
    climb([&](pass& next) {
        return ++next.modes < x.planes() && stands_out(d_output, wanted);
    });
    // Long or fast echoes can make the signal seem far stronger than it is. What is left
    // without the strongest modes shows that.
    if (known) {
        const double left = run(y, length, {best.chosen, best.modes, wanted / 100}).left,
                     rest = 1.5 * left * x.planes() / (x.planes() - best.modes);
        climb([&](pass& next) { return std::exchange(next.wanted, rest) > 2 * rest; });
    }
    up_or_down(0.5, window);
    if (d_spare) {
        up_or_down(1.7, [&](resolution& chosen, double factor) {
            return rows(chosen, factor) && columns(chosen, factor);
        });
    } else {
        up_or_down(0.5, rows);
        if (up_or_down(2, columns))
            up_or_down(0.5, window);
    }
    return best;
}

mode_remover::outcome mode_remover::take(plane_buffer& x, const pass& made, outcome done)
{
    std::swap(x, d_output);
    done.window = done.window == 0 ? made.chosen.window : done.window;
    if (d_spare) {
        done.modes += made.modes;
    } else { // of four overlapping windows, the second is centred on the first sample
        done.erased.assign(made.removed.begin() + 1, made.removed.end());
        done.hop = made.chosen.hop();
    }
    return done;
}

/// A second pass takes what needs another resolution, such as a chirp beside a moving
/// interferer.
mode_remover::outcome
mode_remover::clean(plane_buffer& x, double wanted, const judge* known)
{
    outcome done;
    for (int passes = 0;
         passes < 2 && done.erased.empty() && wanted > 0 && stands_out(x, wanted);
         ++passes) {
        if (passes == 0)
            remove_images(x.out(), x.length());
        d_spare = done.modes + 1 < x.planes();
        const pass made =
            run(x.in(), x.length(),
                choose(x, wanted, passes == 0 && d_spare ? known : nullptr));
        if (!(made.merit * total_power(x.in(), x.length()) > 1))
            break;
        done = take(x, made, done);
        wanted *=
            2; // a null makes the signal fade more, and a second must not take its peaks
    }
    return done;
}

mode_remover::outcome mode_remover::erase_pulses(plane_buffer& x)
{
    const std::vector<float> powers = block_powers(x.in(), x.length(), loudness_block);
    const double wanted = positive_quantile(powers, 0.5);
    d_spare = false;
    if (!stands_out(x, wanted) || positive_quantile(powers, 1 - most_pulsed) > 2 * wanted)
        return {};
    pass made = run(x.in(), x.length(), {pulse_resolution, x.planes(), wanted});
    for (float& modes : made.removed)
        modes /= x.planes();
    return take(x, made, {});
}

} // namespace gr::noncoherent
