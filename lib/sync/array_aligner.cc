// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/array_aligner.h"
#include "ofdm/preamble.h"
#include "spatial/filter.h"

#include <algorithm>
#include <array>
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
constexpr int grace_checks = 256;

/// Beyond the lags, a survey reads up to this much more for its transforms.
constexpr int64_t survey_margin = 4096;

/// Only a strong interferer hides frames, and this many samples show one.
constexpr size_t idle_excerpt = 4096;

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

int64_t array_aligner::survey::end() const
{
    return position + static_cast<int64_t>(count) + max_antenna_lag + survey_margin;
}

array_aligner::array_aligner(size_t antennas, const waveform_settings& s)
    : d_size(s.fft_size),
      d_preamble(sync_symbols * (s.fft_size + s.cyclic_prefix)),
      d_probe(s),
      d_matcher(d_size),
      d_alignment{std::vector<antenna_correction>(antennas)},
      d_grace(antennas)
{
}

/// A match is only a hypothesis. It stands if the two antennas then hear the preamble
/// better than at the present `lag`. A preamble cannot show a lag of whole frames or a
/// small offset, so a match that is beyond chance need only do it no harm.
bool array_aligner::confirmed(const antenna_matcher::excerpt& part,
                              const detection& frame,
                              size_t antenna,
                              int64_t lag,
                              const antenna_match& match)
{
    const auto joint_sinr = [&](int64_t shift, double frequency) {
        const std::array pair{part.view.planes[part.reference],
                              part.view.planes[antenna]};
        plane_buffer samples;
        const stream_view both =
            alignment{{{}, {-shift, frequency}}, part.view.begin}.apply(
                {pair, part.view.begin, part.view.end}, frame.first_window,
                frame.first_window + d_preamble, samples);
        // The frame's offset was measured on both, and lies anywhere between theirs.
        double best = 0;
        for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
            detection turned = frame;
            turned.carrier_offset -= share * std::remainder(frequency * d_size, 1);
            d_probe.load(both, turned);
            best = std::max(best, d_probe.plain_sinr());
        }
        return best + sinr_sum;
    };
    const double rise = joint_sinr(match.lag, match.frequency) / joint_sinr(lag, 0);
    return rise >
           (match.strength > sure_coherence * part.count ? 1 / sinr_ratio : sinr_ratio);
}

array_aligner::verdict array_aligner::check(const located_frame& frame, int64_t oldest)
{
    // Every frame has the same preamble, so only what follows it can show a lag.
    d_probe.load(frame.view(), frame.found);
    const auto& sinrs = d_probe.antenna_sinrs();
    const int64_t first = frame.found.first_window + d_preamble;
    const antenna_matcher::excerpt part{
        frame.view(),
        static_cast<size_t>(std::ranges::max_element(sinrs) - sinrs.begin()), first,
        std::min<size_t>(frame.end - first, antenna_matcher::longest_excerpt)};

    const std::vector<antenna_correction>& old = d_alignment.antennas;
    const antenna_correction reference = old[part.reference];
    alignment next{old, d_alignment.raw_begin(oldest)};
    bool misaligned = false;
    for (size_t n = 0; n < old.size(); ++n) {
        if (n == part.reference)
            continue;
        const auto match = d_matcher.match_near(part, n, 0);
        d_grace[n] = match ? 0 : d_grace[n] - 1;
        misaligned |= d_grace[n] < 0;
        const bool own_clock = old[n] != reference;
        if (!match || (!own_clock && !confirmed(part, frame.found, n, 0, *match)))
            continue;
        if (std::abs(match->lag) >= (own_clock ? least_drift : least_lag))
            next.antennas[n].delay -= match->lag;
        if (old[n].frequency != reference.frequency ? match->steady
                                                    : turns(*match, part.count))
            next.antennas[n].frequency += match->frequency;
    }
    if (misaligned) {
        detection raw = frame.found;
        raw.first_window -= reference.delay;
        raw.carrier_offset += reference.frequency * d_size;
        const int64_t floor = d_survey ? d_survey->floor : next.floor;
        d_survey = {part.reference, raw, std::max(floor, first - reference.delay),
                    part.count, floor};
        return verdict::misaligned;
    }
    if (next.antennas == old ||
        next.most_delay() - next.least_delay() > 2 * max_antenna_lag)
        return verdict::in_step;
    d_alignment = std::move(next);
    return verdict::adjusted;
}

void array_aligner::begin_survey(int64_t position, int64_t oldest)
{
    d_survey = {std::nullopt, {}, position, idle_excerpt, d_alignment.raw_begin(oldest)};
}

std::optional<array_aligner::realignment>
array_aligner::finish_survey(const stream_view& input)
{
    const survey plan = std::exchange(d_survey, std::nullopt).value_or(survey());
    if (input.end <= plan.position)
        return std::nullopt;
    const auto planes = advanced(input.planes, plan.floor - input.begin);
    const size_t count = std::min<int64_t>(plan.count, input.end - plan.position);
    const auto powers =
        mean_powers(advanced(input.planes, plan.position - input.begin), count);
    const antenna_matcher::excerpt part{
        {planes, plan.floor, std::min(input.end, plan.end())},
        plan.reference.value_or(std::ranges::max_element(powers) - powers.begin()),
        plan.position,
        count};

    const std::vector<antenna_correction>& old = d_alignment.antennas;
    const antenna_correction reference = old[part.reference];
    alignment next{old, plan.floor};
    const size_t antennas = old.size(), first = d_surveys++;
    for (size_t i = 0, found = 0; i < antennas; ++i) {
        const size_t n = (first + i) % antennas; // so that a dead one is not always first
        if (n == part.reference)
            continue;
        const int64_t lag = reference.delay - old[n].delay;
        auto match = d_matcher.match_near(part, n, lag);
        if (!match)
            match = d_matcher.search(part, n, max_antenna_lag);
        if (match && !(plan.reference ? confirmed(part, plan.frame, n, lag, *match)
                                      : match->strength > sure_coherence * count))
            match.reset();
        if (!match && !plan.reference && found == 0)
            return std::nullopt;
        // Some frames pass before the next survey, whatever this one has found.
        d_grace[n] = !plan.reference ? 0 : match ? 2 : grace_checks;
        if (!match)
            continue;
        ++found;
        next.antennas[n] = {
            reference.delay - (std::abs(match->lag) >= least_lag ? match->lag : 0),
            reference.frequency + (turns(*match, count) ? match->frequency : 0)};
    }
    if (next.antennas == old)
        return std::nullopt;

    // The latest antenna is not delayed, so that nothing has to be waited for.
    const int64_t least = next.least_delay();
    realignment change{plan.floor, 0};
    for (size_t n = 0; n < antennas; ++n) {
        int64_t& delay = next.antennas[n].delay;
        delay = std::min(delay - least, 2 * max_antenna_lag);
        change.shift = std::max(change.shift, delay - old[n].delay);
    }
    // Under an interferer, frames can be found only where every antenna has samples.
    if (!plan.reference)
        change.begin += next.most_delay();
    d_alignment = std::move(next);
    return change;
}

} // namespace gr::noncoherent
