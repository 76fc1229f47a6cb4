// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/format_guesses.h"
#include "diagnosis/format_trial.h"
#include "diagnosis/storage_guesses.h"
#include "diagnosis/tuning_guesses.h"
#include "diagnosis/verdicts.h"

#include <gnuradio/noncoherent/diagnosis.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

/// The search starts from what rx was told, and goes through the kinds of mistake in the
/// order in which the samples meet them. Of each kind it keeps the guess that does best,
/// if that gets further: from nothing to preambles, or to more users decoded. So mistakes
/// of several kinds are found together, as long as each gets further by itself. A wrong
/// guess can also find a preamble, so one that leads to no decoded frame is taken back if
/// the later kinds do better without it.
namespace gr::noncoherent {

namespace {

/// A mistake, and the options that mend it.
struct correction {
    std::string cause, finding, options;
    bool is_evident = false; ///< from the stored numbers alone
};

/// A way to receive the recording, and how it fares.
struct attempt {
    reading how;
    link_format format;
    std::vector<correction> corrections{};
    std::shared_ptr<const found_frames> found{};
    format_trial trial{};

    bool has_frames() const { return found && !found->frames.empty(); }
    bool decodes() const { return trial.users_decoded > 0; }

    attempt& run(search_effort effort = search_effort::cleaned)
    {
        found =
            std::make_shared<found_frames>(find_frames(how, waveform_of(format), effort));
        trial = try_format(format, found->frames);
        return *this;
    }

    /// This one with a correction, not yet run.
    attempt with(correction mended, const reading& read, const link_format& sent) const
    {
        attempt next{read, sent, corrections};
        next.corrections.push_back(std::move(mended));
        return next;
    }

    std::pair<size_t, bool> reach() const { return {trial.users_decoded, has_frames()}; }
};

/// Runs the guesses, and replaces `ours` by the best if that gets further. Of those that
/// get as far, a later one must be 1 dB better: a wrong reading may decode, but poorly.
bool improve(attempt& ours,
             std::vector<attempt> guesses,
             search_effort effort = search_effort::cleaned)
{
    attempt* best = nullptr;
    for (attempt& guess : guesses) {
        if (guess.run(effort).reach() > (best ? best->reach() : ours.reach()) ||
            (best && guess.reach() == best->reach() &&
             guess.trial.snr > from_db(1) * best->trial.snr))
            best = &guess;
    }
    if (best)
        ours = std::move(*best);
    return best != nullptr;
}

/// Tries formats that have the same frame on the frames already found. The first to
/// decode anyone will not do: user 0 may not notice a wrong number of users.
void try_formats(attempt& ours, const guess_list& guesses, correction mended)
{
    const std::span frames(ours.found->frames.data(),
                           std::min<size_t>(2, ours.found->frames.size()));
    for (const auto& [format, advice] : guesses) {
        const format_trial trial = try_format(format, frames);
        if (trial.users_decoded > ours.trial.users_decoded) {
            ours.format = format;
            ours.trial = trial;
            mended.options = advice;
        }
    }
    if (!mended.options.empty())
        ours.corrections.push_back(std::move(mended));
}

void mend_format(attempt& ours)
{
    // A tdd user may be silent, or may only seem so with the wrong number of users.
    if (!ours.has_frames() ||
        std::cmp_equal(ours.trial.users_decoded, num_users_of(ours.format)))
        return;
    try_formats(ours, variations_of(ours.format),
                {"wrong_options", "the sender used other options", ""});
    if (!ours.decodes())
        try_formats(ours, other_schemes(ours.format),
                    {"wrong_scheme", "the recording holds another scheme", ""});
    if (!ours.decodes())
        try_formats(ours, other_code_rates(ours.format),
                    {"wrong_waveform", "the sender used another code rate", ""});
}

attempt mirror_image(const attempt& ours)
{
    reading how = ours.how;
    how.mirrored = !how.mirrored;
    return ours.with(how.mirrored
                         ? correction{"swapped_iq",
                                      "the spectrum is mirrored, as when I and Q "
                                      "are swapped",
                                      "--swap-iq"}
                         : correction{"wrong_options", "the spectrum is not mirrored",
                                      "without --swap-iq"},
                     how, ours.format);
}

/// A slip of one number nearly mirrors the spectrum, so the two must compete.
bool mend_type(attempt& ours)
{
    std::vector<attempt> guesses;
    bool is_evident = false;
    for (const storage_guess& guess : other_types(ours.how)) {
        is_evident = is_evident || guess.is_evident;
        guesses.push_back(
            ours.with({"wrong_format", "the samples are not stored as they were read",
                       guess.advice, guess.is_evident},
                      guess.how, ours.format));
    }
    if (!is_evident) {
        guesses.insert(guesses.begin(), mirror_image(ours));
        return improve(ours, std::move(guesses));
    }

    // Under the wrong type, the levels that chose the places meant nothing.
    const auto places =
        likely_places(*guesses[0].how.capture, waveform_of(ours.format).frame_samples());
    for (attempt& guess : guesses)
        guess.how.places = places;
    attempt best = guesses[0];
    guesses.insert(guesses.begin() + 1, mirror_image(best));
    if (!improve(best, std::move(guesses)) && ours.has_frames())
        return false;
    ours = std::move(best);
    return true;
}

bool mend_waveform(attempt& ours)
{
    std::vector<attempt> guesses;
    for (const auto& [format, advice] : other_waveforms(ours.format, ours.has_frames()))
        guesses.push_back(
            ours.with({"wrong_waveform", "the recording holds another waveform", advice},
                      ours.how, format));
    return improve(ours, std::move(guesses));
}

bool mend_tuning(attempt& ours)
{
    std::vector<attempt> guesses;
    for (const waveform& shape : symbol_shapes(waveform_of(ours.format))) {
        for (const reading& how : other_tunings(ours.how, shape))
            guesses.push_back(
                ours.with({"no_preamble",
                           "the signal has another rate or centre than was given", ""},
                          how, ours.format));
        if (!guesses.empty())
            break;
    }
    attempt best = ours;
    bool better = improve(best, guesses);
    // The symbols are there, so a preamble is worth looking for in other ways.
    for (size_t i = 0; i < guesses.size() && !best.has_frames(); ++i) {
        best = guesses[i];
        better = improve(best, {mirror_image(best)}) || mend_waveform(best);
    }
    if (!better)
        return false;
    best.how = centred(best.how, best.found->carrier_offset, waveform_of(best.format));
    best.corrections[ours.corrections.size()].options =
        tuning_advice(best.how, ours.how.tuned);
    if (best.run().reach() <= ours.reach())
        return false;
    ours = std::move(best);
    return true;
}

/// Whether the signal is also found a whole signal rate to either side. Interleaved
/// antennas that are taken for one make such images.
bool has_images(const attempt& tuned)
{
    return std::ranges::any_of(std::array{-1, 1}, [&](int side) {
        reading how = tuned.how;
        how.tuned.shift = std::remainder(how.tuned.shift + side / how.tuned.ratio, 1);
        return !find_frames(how, waveform_of(tuned.format), search_effort::cleaned)
                    .frames.empty();
    });
}

/// Oversampling by N passes for N interleaved antennas, so that is ruled out too.
bool mend_layout(attempt& ours)
{
    std::vector<attempt> guesses;
    for (const storage_guess& guess : other_layouts(ours.how))
        guesses.push_back(ours.with(
            {"wrong_format", "the file holds its antennas in another way", guess.advice},
            guess.how, ours.format));
    attempt tuned = ours, plain = ours;
    // The front end would spend seconds aligning planes that are cut in the wrong places,
    // so it is called on only if an interferer may be hiding every preamble. It does have
    // the last word, as it will in rx.
    if (improve(plain, guesses, search_effort::plain) &&
        plain.run().reach() > ours.reach())
        ours = std::move(plain);
    else if (ours.has_frames() || !improve(ours, std::move(guesses)))
        return false;
    if (ours.how.capture->info().num_antennas > tuned.how.capture->info().num_antennas &&
        ours.how.capture->info().options.layout != "planar" && mend_tuning(tuned) &&
        tuned.reach() >= ours.reach() && !has_images(tuned))
        ours = std::move(tuned);
    return true;
}

using mender = bool (*)(attempt&);

/// The furthest that `ours` gets by mending mistakes of these kinds.
attempt furthest(attempt ours, std::span<const mender> kinds)
{
    for (; !kinds.empty() && !ours.decodes(); kinds = kinds.subspan(1)) {
        attempt with = ours;
        if (!kinds[0](with))
            continue;
        mend_format(with);
        with = furthest(std::move(with), kinds.subspan(1));
        if (with.decodes())
            return with;
        attempt without = furthest(std::move(ours), kinds.subspan(1));
        return without.reach() > with.reach() ? without : with;
    }
    return ours;
}

/// How the reader reads, with its tuner apart from its capture.
reading reading_of(recording_reader& reader, const waveform& frame)
{
    const recording_info& info = reader.info();
    reading how{{recording_reader::sptr(), &reader}};
    if (!info.samples) {
        how.capture = held_in_memory(
            reader, std::max(4 * frame.frame_samples(),
                             std::min(1 << 20, (4 << 20) / info.num_antennas)));
    } else if (info.options.signal_rate != 0 || info.options.signal_offset != 0) {
        recording_options whole = info.options;
        whole.signal_rate = whole.signal_offset = 0;
        how.capture = recording_reader::open(info.paths, whole);
        const double rate = how.capture->info().sample_rate.value_or(1);
        how.tuned = {rate / info.sample_rate.value_or(1),
                     info.options.signal_offset / rate, info.options.signal_bandwidth};
    }
    how.places = likely_places(*how.capture, frame.frame_samples() * how.tuned.ratio);
    return how;
}

link_diagnosis advice_from(const attempt& mended)
{
    std::string findings, options;
    for (const correction& each : mended.corrections) {
        findings.append(findings.empty() ? "" : ", and ").append(each.finding);
        options.append(" ").append(each.options);
    }
    if (!mended.decodes())
        findings += ", but even so only its preambles are found";
    return {mended.corrections[0].cause, findings + "; try" + options};
}

/// For a recording in which no guess finds a frame, so that no option can be advised.
link_diagnosis verdict_without_frames(const attempt& given, const attempt& guessed)
{
    const waveform& frame = waveform_of(given.format);
    if (guessed.corrections.empty() || !guessed.corrections[0].is_evident)
        return judge_samples(given.how, frame);
    return {"wrong_format", "the samples look like " +
                                guessed.how.capture->info().datatype +
                                ", but hold no frame in that type either: " +
                                judge_samples(guessed.how, frame).advice};
}

} // namespace

link_diagnosis diagnose_recording(recording_reader& reader,
                                  const link_format& format,
                                  bool swap_iq,
                                  int max_carrier_offset)
{
    attempt given{reading_of(reader, waveform_of(format)), format};
    given.how.mirrored = swap_iq;
    mend_format(given.run(search_effort::thorough));
    constexpr std::array<mender, 4> kinds{mend_type, mend_layout, mend_waveform,
                                          mend_tuning};
    attempt ours = furthest(given, kinds);
    // With no CRC to vouch for a guess, its preambles must also be found in the longer
    // excerpts, and on all the antennas, that are nearer to what rx sees.
    if (!ours.decodes() && !ours.corrections.empty() &&
        !ours.run(search_effort::thorough).has_frames()) {
        if (!given.has_frames())
            return verdict_without_frames(given, ours);
        ours = given;
    }

    const double offset = ours.has_frames() ? std::abs(ours.found->carrier_offset) : 0;
    if (offset > max_carrier_offset + 0.5) {
        const int widest = waveform_of(ours.format).settings().carriers / 4;
        ours.corrections.push_back(
            {"no_preamble",
             "the carrier is " + std::to_string(std::lround(offset)) + " subcarriers off",
             "--max-carrier-offset " +
                 std::to_string(std::min<long>(widest, std::lround(offset) + 2))});
    }
    if (!ours.corrections.empty())
        return advice_from(ours);
    if (ours.trial.complete)
        return {"none", "frames of this format decode"};
    return ours.has_frames() ? judge_frames(ours.how, format, *ours.found, ours.trial)
                             : judge_samples(ours.how, waveform_of(format));
}

} // namespace gr::noncoherent
