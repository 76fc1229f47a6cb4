// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/array_aligner.h"
#include "spatial/filter.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

namespace gr::noncoherent {

namespace {

/// An antenna is not moved by fewer samples than this. Echoes and cables differ by as
/// much, and the filters and the cyclic prefix take that up.
constexpr int64_t least_lag = 7;

/// Once it has been moved, it is on a clock of its own, and is followed more closely.
constexpr int64_t least_drift = 3;

/// An antenna is not turned unless its phase gains this many turns over an excerpt. Slow
/// fading does as much, and the decoders bear it.
constexpr double least_turns = 0.6;

/// An antenna that a survey could not place, such as a dead one, may fail this many
/// checks before the next. Each survey holds up the frames.
constexpr int excused_checks = 256;

/// Beyond the lags, a survey reads up to this much more for its transforms.
constexpr int64_t survey_margin = 4096;

bool turns(const antenna_match& match, size_t count)
{
    return match.steady && std::abs(match.frequency) * count >= least_turns;
}

} // namespace

array_aligner::array_aligner(size_t antennas, int64_t fft_size)
    : d_stream(antennas), d_matcher(fft_size), d_excused(antennas)
{
}

array_aligner::verdict array_aligner::check(const antenna_matcher::excerpt& part,
                                            int64_t oldest)
{
    const std::vector<antenna_correction>& old = d_stream.corrections();
    std::vector<antenna_correction> corrections = old;
    bool astray = false;
    for (size_t n = 0; n < old.size(); ++n) {
        if (n == part.reference)
            continue;
        const auto match = d_matcher.match_near(part, n, 0);
        d_excused[n] = match ? 0 : d_excused[n] - 1;
        astray |= d_excused[n] < 0;
        if (!match)
            continue;
        const antenna_correction& reference = old[part.reference];
        const bool own_clock = old[n] != reference;
        if (std::abs(match->lag) >= (own_clock ? least_drift : least_lag) &&
            std::abs(old[n].delay - match->lag) < 2 * max_antenna_lag)
            corrections[n].delay -= match->lag;
        if (old[n].frequency != reference.frequency ? match->steady
                                                    : turns(*match, part.count))
            corrections[n].frequency += match->frequency;
    }
    if (astray)
        return verdict::astray;
    if (corrections == old)
        return verdict::in_step;
    d_stream.correct(std::move(corrections), d_stream.raw_begin(oldest));
    return verdict::adjusted;
}

void array_aligner::begin_survey(std::optional<size_t> reference,
                                 int64_t position,
                                 size_t count,
                                 int64_t oldest)
{
    const int64_t floor = d_survey ? d_survey->floor : d_stream.raw_begin(oldest);
    const int64_t delay = reference ? d_stream.corrections()[*reference].delay : 0;
    d_survey = {reference, std::max(floor, position - delay), count, floor};
    d_stream.keep(floor);
}

void array_aligner::cancel_survey()
{
    d_survey.reset();
    d_stream.release();
}

std::optional<int64_t> array_aligner::survey_end() const
{
    if (!d_survey)
        return std::nullopt;
    return d_survey->position + d_survey->count + max_antenna_lag + survey_margin;
}

std::optional<array_aligner::realignment>
array_aligner::finish_survey(const stream_view& input)
{
    if (!d_survey)
        return std::nullopt;
    const survey plan = *d_survey;
    const stream_view raw = d_stream.kept(input, survey_end().value_or(0));
    cancel_survey();
    if (raw.end <= plan.position)
        return std::nullopt;
    const size_t count = std::min<int64_t>(plan.count, raw.end - plan.position);
    const auto planes = advanced(raw.planes, plan.position - raw.begin);
    const std::vector<double> powers = mean_powers(planes, count);
    const antenna_matcher::excerpt part{
        {planes, plan.position, raw.end},
        plan.reference.value_or(std::ranges::max_element(powers) - powers.begin()),
        plan.position,
        count};

    const std::vector<antenna_correction> old = d_stream.corrections();
    std::vector<antenna_correction> corrections = old;
    const size_t antennas = old.size(), first = d_surveys++;
    for (size_t i = 0, found = 0; i < antennas; ++i) {
        const size_t n = (first + i) % antennas; // so that a dead one is not always first
        if (n == part.reference)
            continue;
        const antenna_correction& reference = old[part.reference];
        auto match = d_matcher.match_near(part, n, reference.delay - old[n].delay);
        if (!match)
            match = d_matcher.search(part, n, max_antenna_lag);
        if (!match && !plan.reference && found == 0)
            return std::nullopt;
        d_excused[n] = match || !plan.reference ? 0 : excused_checks;
        if (!match)
            continue;
        ++found;
        corrections[n] = {
            reference.delay - (std::abs(match->lag) >= least_lag ? match->lag : 0),
            reference.frequency + (turns(*match, count) ? match->frequency : 0)};
    }
    if (corrections == old)
        return std::nullopt;

    // The latest antenna is not delayed, so that nothing has to be waited for.
    const int64_t least =
        std::ranges::min(corrections, {}, &antenna_correction::delay).delay;
    realignment change{plan.floor, 0};
    for (size_t n = 0; n < antennas; ++n) {
        corrections[n].delay =
            std::min(corrections[n].delay - least, 2 * max_antenna_lag);
        change.shift = std::max(change.shift, corrections[n].delay - old[n].delay);
    }
    // Under an interferer, frames can be found only where every antenna has samples.
    if (!plan.reference)
        change.begin +=
            std::ranges::max(corrections, {}, &antenna_correction::delay).delay;
    d_stream.correct(std::move(corrections), plan.floor);
    return change;
}

} // namespace gr::noncoherent
