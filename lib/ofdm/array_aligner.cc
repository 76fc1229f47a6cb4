// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/array_aligner.h"
#include "kernels/vectors.h"
#include "ofdm/preamble.h"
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

/// Two OFDM signals that have nothing in common match by chance, at lags of whole
/// symbols, with up to 0.01 of their power. This share is beyond chance.
constexpr double sure_coherence = 0.05;

/// Two measurements of a preamble's SINR differ by less than this factor and this sum.
constexpr double sinr_ratio = 1.2, sinr_sum = 0.05;

bool turns(const antenna_match& match, size_t count)
{
    return match.steady && std::abs(match.frequency) * count >= least_turns;
}

} // namespace

array_aligner::array_aligner(size_t antennas, const waveform_settings& s)
    : d_size(s.fft_size),
      d_preamble(sync_symbols * (s.fft_size + s.cyclic_prefix)),
      d_periods(s),
      d_stream(antennas),
      d_matcher(d_size),
      d_excused(antennas)
{
}

/// A match is only a hypothesis. It stands if the two antennas then hear the preamble
/// better than at the present `lag`. A preamble cannot show a lag of whole frames or a
/// small offset, so a match that is beyond chance need only do it no harm.
bool array_aligner::confirmed(const antenna_matcher::excerpt& part,
                              size_t antenna,
                              int64_t lag,
                              const antenna_match& match)
{
    const auto joint_sinr = [&](int64_t shift, double frequency) {
        const int64_t first = part.position - d_preamble, length = d_periods.length();
        plane_buffer own, other;
        part.view.copy(first, length, own);
        part.view.copy(std::min(first + shift, part.view.end - length), length, other);
        std::vector<cfloat> back(length);
        fill_phasors(back, 0, -frequency);
        kernels::multiply(back.data(), other[antenna], back);
        d_periods.load(std::vector<const cfloat*>{own[part.reference], back.data()},
                       d_carrier_offset);
        return d_periods.after_whitening(2, 0).sinr + sinr_sum;
    };
    const double rise = joint_sinr(match.lag, match.frequency) / joint_sinr(lag, 0);
    return rise >
           (match.strength > sure_coherence * part.count ? 1 / sinr_ratio : sinr_ratio);
}

array_aligner::verdict array_aligner::check(const antenna_matcher::excerpt& part,
                                            double carrier_offset,
                                            int64_t oldest)
{
    d_carrier_offset = carrier_offset;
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
        if (!own_clock && !confirmed(part, n, 0, *match))
            continue;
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
        raw, plan.reference.value_or(std::ranges::max_element(powers) - powers.begin()),
        plan.position, count};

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
        if (match &&
            !(plan.reference ? confirmed(part, n, reference.delay - old[n].delay, *match)
                             : match->strength > sure_coherence * count))
            match.reset();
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
