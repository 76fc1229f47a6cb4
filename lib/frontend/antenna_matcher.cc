// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/antenna_matcher.h"
#include "frontend/whitening_filter.h"
#include "kernels/matrix.h"
#include "kernels/vectors.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numeric>
#include <span>
#include <utility>

namespace gr::noncoherent {

namespace {

/// Echoes spread a match over this many lags on each side.
constexpr int64_t echo_reach = 8;
constexpr size_t echo_lags = 2 * echo_reach + 1;

/// Products are summed in parts of this many samples, which sets how far from a guess the
/// frequency can be measured: to a quarter of a turn in one part.
constexpr size_t part_samples = 128;

/// Frequencies tried across the parts: four for each that the longest excerpt resolves.
constexpr size_t turn_steps = 4 * antenna_matcher::longest_excerpt / part_samples;

/// The length of the transforms that search. GNU Radio plans each length by trial, which
/// for one transform over the whole reach would take many seconds.
constexpr size_t search_size = 4096, search_hop = search_size / 2;

/// A match must be this many times as strong as unrelated noise is on average, and as the
/// same two antennas are a period away. A tone or a DC offset matches at every lag.
constexpr double least_contrast = 4;

/// From this many turns in a period, no channel that a link can bear fades so fast. The
/// phase need not then be steady, as it is not if the sample clocks differ too.
constexpr double beyond_fading = 0.1;

/// If the next lags are this many times as strong, the match is only their skirt.
constexpr double skirt_ratio = 2;

/// The phase turns steadily if one frequency has this share of the strength that
/// `steady_pieces` pieces of the excerpt have each at its own phase.
constexpr double steady_share = 0.8;
constexpr size_t steady_pieces = 8;

/// In weak signals the envelopes' true peak is often not the highest, so this many are
/// tried.
constexpr size_t envelope_tries = 6;

/// Copies samples of one antenna, without bad ones.
void extract(const stream_view& view,
             size_t antenna,
             int64_t position,
             std::span<cfloat> to)
{
    const int64_t first = std::max(position, view.begin),
                  end = std::min<int64_t>(position + to.size(), view.end);
    std::ranges::fill(to, 0);
    if (first < end)
        std::copy_n(view.at(antenna, first), end - first, &to[first - position]);
    zero_bad_samples(to.data(), to.size());
}

/// Removes the DC offset and the level, so that nothing later can overflow.
void standardise(std::span<cfloat> x)
{
    const cfloat mean = std::reduce(x.begin(), x.end()) / static_cast<float>(x.size());
    for (cfloat& sample : x)
        sample -= mean;
    const float power = energy(x.data(), x.size()) / x.size();
    const float scale = power > 0 ? 1 / std::sqrt(power) : 0;
    for (cfloat& sample : x)
        sample *= scale;
}

/// Flattens the spectrum too. Coloured samples match by chance far more often than white
/// ones, and a narrowband interferer would hide the lag of all else.
void whiten(std::span<cfloat> x)
{
    constexpr size_t order = 7, training = 4096; // enough for a room and two tones
    standardise(x);
    const cfloat* plane = x.data();
    space_time_covariance covariance(1, order);
    covariance.add({&plane, 1}, {0, std::min(training, x.size())});
    plane_buffer white;
    whitening_filter(covariance, 1).apply({&plane, 1}, x.size(), white);
    std::copy_n(white[0], x.size(), x.data());
    standardise(x);
}

/// For each lag, the sum over the parts from `first` to `end`, turned back by `turn`
/// each.
std::vector<cdouble>
turned_sums(std::span<const cdouble> sums, double turn, size_t first, size_t end)
{
    std::vector<cdouble> totals(echo_lags);
    for (size_t part = first; part < end; ++part) {
        const cdouble back = std::polar(1.0, -two_pi * turn * part);
        for (size_t lag = 0; lag < echo_lags; ++lag)
            totals[lag] += back * sums[part * echo_lags + lag];
    }
    return totals;
}

double sum_of_norms(std::span<const cdouble> values)
{
    double sum = 0;
    for (const cdouble value : values)
        sum += std::norm(value);
    return sum;
}

} // namespace

antenna_matcher::antenna_matcher(int64_t period)
    : d_period(period),
      d_forward(search_size, fourier::forward),
      d_backward(search_size, fourier::backward),
      d_turns(turn_steps, fourier::forward),
      d_flattened(search_size)
{
}

/// [part][lag] of the other antenna times the conjugate of the reference, around `shift`.
std::vector<cdouble> antenna_matcher::part_sums(int64_t shift) const
{
    std::vector<const cfloat*> shifted(echo_lags);
    std::iota(shifted.begin(), shifted.end(), &d_other[d_period + shift]);
    const cfloat* reference = d_reference.data();
    const size_t parts = d_reference.size() / part_samples;
    std::vector<cdouble> sums(parts * echo_lags);
    for (size_t part = 0; part < parts; ++part)
        kernels::correlate(shifted, {&reference, 1}, {part * part_samples, part_samples},
                           std::span(sums).subspan(part * echo_lags, echo_lags));
    return sums;
}

/// @param frequency  what has been taken out of d_other already
std::optional<antenna_match> antenna_matcher::measure(int64_t lag, double frequency)
{
    const size_t count = d_reference.size(), parts = count / part_samples;
    const std::vector<cdouble> sums = part_sums(0);
    std::vector<float> power(turn_steps);
    std::fill_n(d_turns.input(), turn_steps, 0);
    for (size_t i = 0; i < echo_lags; ++i) {
        for (size_t part = 0; part < parts; ++part)
            d_turns.input()[part] = cfloat(sums[part * echo_lags + i]);
        kernels::add_power(d_turns.run(), power);
    }
    const size_t peak = std::ranges::max_element(power) - power.begin();
    const double below = power[(peak + turn_steps - 1) % turn_steps],
                 above = power[(peak + 1) % turn_steps];
    const double vertex =
        (above - below) / (2 * (2 * power[peak] - above - below) + 1e-9);
    const double turn = std::remainder((peak + vertex) / turn_steps, 1);

    const std::vector<cdouble> totals = turned_sums(sums, turn, 0, parts);
    const double strength = sum_of_norms(totals) / count;
    if (!(strength > least_contrast * echo_lags) || std::abs(turn) > 0.25)
        return std::nullopt;
    const auto stronger_around = [&](int64_t distance) {
        return std::max(sum_of_norms(turned_sums(part_sums(-distance), turn, 0, parts)),
                        sum_of_norms(turned_sums(part_sums(distance), turn, 0, parts))) /
               count;
    };
    if (strength < least_contrast * stronger_around(d_period) ||
        stronger_around(echo_lags) > skirt_ratio * strength)
        return std::nullopt;

    double moment = 0, pieces = 0;
    for (size_t i = 0; i < echo_lags; ++i)
        moment += std::norm(totals[i]) / count * (1.0 * i - echo_reach);
    for (size_t i = 0; i < steady_pieces; ++i)
        pieces += sum_of_norms(turned_sums(sums, turn, i * parts / steady_pieces,
                                           (i + 1) * parts / steady_pieces));
    frequency += turn / part_samples;
    // Noise adds to each piece what it adds to the whole only once.
    const double unturned = steady_pieces * (pieces / count - echo_lags);
    return antenna_match{lag + std::llround(moment / strength), frequency, strength,
                         strength > steady_share * unturned ||
                             std::abs(frequency) * d_period > beyond_fading};
}

/// The strongest line in the spectrum of the two antennas' product. Lags a period away
/// count too, or antennas that are so far apart would match at the symbol rate, by their
/// cyclic prefixes.
double antenna_matcher::coarse_frequency()
{
    std::vector<int64_t> lags(echo_reach + 1);
    std::iota(lags.begin(), lags.end(), -echo_reach / 2);
    for (int64_t lag = -1; lag <= 1; ++lag)
        lags.insert(lags.end(), {lag - d_period, lag + d_period});
    std::vector<float> power(search_size);
    for (size_t first = 0; first < d_reference.size(); first += search_size)
        for (const int64_t lag : lags) {
            std::fill_n(d_forward.input(), search_size, 0);
            kernels::add_products(
                &d_reference[first], &d_other[d_period + echo_reach + lag + first],
                {d_forward.input(), std::min(search_size, d_reference.size() - first)});
            kernels::add_power(d_forward.run(), power);
        }
    const double peak = std::ranges::max_element(power) - power.begin();
    return std::remainder(peak / search_size, 1);
}

std::optional<antenna_match>
antenna_matcher::match_near(const excerpt& part, size_t antenna, int64_t lag)
{
    const size_t count =
        std::min(part.count, longest_excerpt) / part_samples * part_samples;
    if (count == 0)
        return std::nullopt;
    const int64_t margin = d_period + echo_reach;
    d_reference.resize(count);
    d_other.resize(count + 2 * margin);
    extract(part.view, part.reference, part.position, d_reference);
    extract(part.view, antenna, part.position + lag - margin, d_other);
    whiten(d_reference);
    whiten(d_other);
    if (const auto match = measure(lag, 0); match && match->steady)
        return match;

    const double frequency = coarse_frequency();
    std::vector<cfloat> back(d_other.size());
    fill_phasors(back, 0, -frequency);
    kernels::multiply(d_other.data(), back.data(), d_other);
    return measure(lag, frequency);
}

/// The spectrum of `count` samples with every bin brought to one magnitude, so that
/// neither a tone nor a burst can outvote the rest (Knapp and Carter's phase transform).
const cfloat* antenna_matcher::flattened_spectrum(
    const stream_view& view, size_t antenna, int64_t position, size_t count, feature kind)
{
    const std::span<cfloat> samples(d_forward.input(), count);
    std::fill_n(d_forward.input(), search_size, 0);
    extract(view, antenna, position, samples);
    standardise(samples);
    if (kind == feature::envelope)
        for (cfloat& sample : samples)
            sample = std::norm(sample) - 1;
    kernels::keep_phases(d_forward.run(), d_flattened);
    return d_flattened.data();
}

/// Lags from 0 to `reach` at which the antenna may match the reference's excerpt: the
/// best of each hop, and the best of those first.
std::vector<int64_t> antenna_matcher::likely_lags(const excerpt& part,
                                                  size_t antenna,
                                                  int64_t reach,
                                                  feature kind)
{
    const size_t blocks = (part.count + search_hop - 1) / search_hop;
    plane_buffer wanted(blocks, search_size), heard(blocks, search_size);
    for (size_t b = 0; b < blocks; ++b)
        std::copy_n(flattened_spectrum(part.view, part.reference,
                                       part.position + b * search_hop, search_hop, kind),
                    search_size, wanted[b]);

    // `heard` is a ring of the last spectra. Each new one completes a hop's worth of
    // lags.
    reach = std::min(reach, part.view.end - part.position);
    std::vector<std::pair<float, int64_t>> peaks;
    std::vector<float> power(search_hop);
    for (size_t next = 0; next < reach / search_hop + blocks; ++next) {
        std::copy_n(flattened_spectrum(part.view, antenna,
                                       part.position + next * search_hop, search_size,
                                       kind),
                    search_size, heard[next % blocks]);
        if (next + 1 < blocks)
            continue;
        const size_t first = next + 1 - blocks;
        std::fill_n(d_backward.input(), search_size, 0);
        for (size_t b = 0; b < blocks; ++b)
            kernels::add_products(wanted[b], heard[(first + b) % blocks],
                                  {d_backward.input(), search_size});
        const cfloat* correlation = d_backward.run();
        std::ranges::fill(power, 0);
        kernels::add_power(correlation, power);
        const auto peak = std::ranges::max_element(power);
        peaks.emplace_back(*peak, first * search_hop + (peak - power.begin()));
    }
    std::ranges::sort(peaks, std::greater());
    std::vector<int64_t> lags(peaks.size());
    std::ranges::transform(peaks, lags.begin(), &std::pair<float, int64_t>::second);
    return lags;
}

std::optional<antenna_match>
antenna_matcher::search(const excerpt& part, size_t antenna, int64_t reach)
{
    std::optional<antenna_match> best;
    // Samples match best, but only their envelopes survive a carrier offset.
    for (const feature kind : {feature::samples, feature::envelope})
        for (const int sign : {1, -1}) {
            const excerpt leading{part.view, sign > 0 ? part.reference : antenna,
                                  part.position, part.count};
            const size_t trailing = sign > 0 ? antenna : part.reference;
            const auto lags = likely_lags(leading, trailing, reach, kind);
            const bool weak =
                kind == feature::envelope && !best && part.count > search_size;
            for (size_t i = 0; i < std::min(lags.size(), weak ? envelope_tries : 1); ++i)
                if (const auto match = match_near(leading, trailing, lags[i]);
                    match && (!best || match->strength > best->strength))
                    best = {sign * match->lag, sign * match->frequency, match->strength,
                            match->steady};
        }
    return best;
}

} // namespace gr::noncoherent
