// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/format_guesses.h"
#include "diagnosis/format_trial.h"
#include "spatial/filter.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <utility>

namespace gr::noncoherent {

namespace {

/// The guess that decodes the most users, if that is more than `to_beat`. The first to
/// decode anyone will not do: user 0 may not notice a wrong number of users.
const format_guess* best_guess(const std::vector<format_guess>& guesses,
                               std::span<const plane_buffer> frames,
                               size_t to_beat)
{
    const format_guess* best = nullptr;
    frames = frames.first(std::min<size_t>(2, frames.size()));
    for (const format_guess& guess : guesses) {
        const size_t decoded = try_format(guess.format, frames).users_decoded;
        if (decoded > to_beat) {
            best = &guess;
            to_beat = decoded;
        }
    }
    return best;
}

/// The cause when preambles arrive, and no guess does better than our format.
link_diagnosis judge_frames(const link_format& format, const format_trial& ours)
{
    const std::string snr = std::to_string(std::lround(to_db(std::max(0.01, ours.snr))));
    const std::string remedy = "add gain or antennas, or lower the code rate";
    const format_traits demands = traits_of(format);
    if (ours.users_decoded > 0)
        return {"too_weak", "some users decode at " + snr +
                                " dB, but not all; for the weaker ones, " + remedy};
    // Ten times the SNR at which Shannon's limit allows the rate is ample.
    if (ours.snr > 10 * demands.users * (std::exp2(demands.bits) - 1))
        return {"wrong_waveform",
                "preambles arrive at " + snr +
                    " dB, yet no frame decodes; check that both ends have the same "
                    "--scheme, " +
                    demands.settings +
                    (demands.users > 1 ? "; if so, the users need more antennas" : "")};
    return {"too_weak", "preambles arrive, but " + snr +
                            " dB after combining is too little to decode; " + remedy};
}

/// The cause that the samples' statistics suggest, when no preamble is among them.
link_diagnosis judge_samples(const stream_view& view, size_t bad)
{
    const size_t count = view.end, antennas = view.planes.size();
    if (bad * 100 > count * antennas)
        return {"wrong_format",
                "many samples are NaN or huge; check the sample type (--format)"};
    const matrix covariance = mean_covariance(view.planes, {0, count});
    if (!(covariance.trace() > 0))
        return {"no_signal",
                "every sample is zero; check the radio's channels and the recording"};

    // Noise is uncorrelated from one antenna to the next, and from one sample to the
    // next.
    double shared = 0;
    for (size_t n = 0; n < antennas && count > 1; ++n) {
        const cfloat* pair[] = {view.planes[n], view.planes[n] + 1};
        const double power = covariance(n, n).real() + 1e-300;
        shared = std::max(shared,
                          std::abs(mean_covariance(pair, {0, count - 1})(0, 1)) / power);
        for (size_t m = 0; m < n; ++m)
            shared =
                std::max(shared, std::abs(covariance(n, m)) /
                                     std::sqrt(power * covariance(m, m).real() + 1e-300));
    }
    if (shared < 0.02 + 5 / std::sqrt(count))
        return {
            "no_signal",
            "the samples look like noise alone; check the frequency, the gains and that "
            "the transmitter is on, and for raw files --format and --antennas"};
    return {"no_preamble", "there is a signal, but no preamble of this waveform; check "
                           "that both ends use the same "
                           "--waveform, sample rate and frequency, and for raw files "
                           "--format and --antennas"};
}

} // namespace

link_diagnosis diagnose_recording(recording_reader& reader, const link_format& format)
{
    const waveform& frame = waveform_of(format);
    const size_t antennas = reader.info().num_antennas;
    plane_buffer samples(
        antennas, std::max<size_t>(4 * frame.frame_samples(),
                                   std::min<size_t>(1 << 20, (4 << 20) / antennas)));
    const auto count =
        static_cast<int64_t>(reader.read(samples.out().data(), samples.length()));
    size_t bad = 0;
    for (cfloat* plane : samples.out())
        bad += zero_bad_samples(plane, count);
    const stream_view view{samples.in(), 0, count};

    const std::vector<plane_buffer> frames = first_frames(view, frame);
    const format_trial ours = try_format(format, frames);
    // A tdd user may be silent, or may only seem so with the wrong number of users.
    link_diagnosis sound{"none", "frames of this format decode"};
    if (std::cmp_equal(ours.users_decoded, num_users_of(format)))
        return sound;
    const auto options = variations_of(format), schemes = other_schemes(format);
    if (const auto* guess = best_guess(options, frames, ours.users_decoded))
        return {"wrong_options", "the sender used other options; try " + guess->advice};
    if (ours.complete)
        return sound;
    if (ours.users_decoded > 0)
        return judge_frames(format, ours);
    if (const auto* guess = best_guess(schemes, frames, 0))
        return {"wrong_scheme",
                "the recording holds another scheme; try " + guess->advice};
    for (const auto& [other, advice] : other_waveforms(format, !frames.empty()))
        if (try_format(other, first_frames(view, waveform_of(other))).users_decoded > 0)
            return {"wrong_waveform",
                    "the recording holds another waveform; try " + advice};
    if (!frames.empty())
        return judge_frames(format, ours);

    if (count < frame.frame_samples())
        return {"no_signal", "the recording is shorter than one frame (" +
                                 std::to_string(frame.frame_samples()) + " samples)"};
    for (cfloat* plane : samples.out())
        std::transform(plane, plane + count, plane,
                       [](cfloat z) { return std::conj(z); });
    if (!first_frames(view, frame).empty())
        return {"swapped_iq",
                "the spectrum is mirrored, as when I and Q are swapped; try --swap-iq"};
    return judge_samples(view, bad);
}

} // namespace gr::noncoherent
