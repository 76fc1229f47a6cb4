// SPDX-License-Identifier: GPL-3.0-or-later
#include "diagnosis/verdicts.h"

#include "schemes/scheme.h"
#include "spatial/filter.h"
#include "support/bad_samples.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>

namespace gr::noncoherent {

namespace {

/// Whether a converter is driven so hard that its distortion is the noise. With a fifth
/// of a Gaussian's values at the rails, that is 13 dB below the signal.
bool is_overdriven(const plane_buffer& x)
{
    return std::ranges::any_of(x.in(), [&](const cfloat* plane) {
        const std::span values(reinterpret_cast<const float*>(plane), 2 * x.length());
        float rail = 0;
        for (const float value : values)
            rail = std::max(rail, std::abs(value));
        const size_t at_rail = std::ranges::count_if(
            values, [&](float value) { return std::abs(value) > 0.98f * rail; });
        return 5 * at_rail > values.size();
    });
}

/// Noise is uncorrelated from one antenna to the next, and from one sample to the next.
bool is_noise(const plane_buffer& x, const matrix& covariance)
{
    double shared = 0;
    for (size_t n = 0; n < x.planes(); ++n) {
        const cfloat* pair[] = {x[n], x[n] + 1};
        const double power = covariance(n, n).real() + 1e-300;
        shared = std::max(
            shared, std::abs(mean_covariance(pair, {0, x.length() - 1})(0, 1)) / power);
        for (size_t m = 0; m < n; ++m)
            shared =
                std::max(shared, std::abs(covariance(n, m)) /
                                     std::sqrt(power * covariance(m, m).real() + 1e-300));
    }
    return shared < 0.02 + 5 / std::sqrt(x.length());
}

} // namespace

link_diagnosis judge_frames(const reading& how,
                            const link_format& format,
                            const found_frames& found,
                            const format_trial& trial)
{
    const waveform& frame = waveform_of(format);
    const double ratio = std::max({0.01, trial.snr, preamble_snr(frame, found.frames)});
    const std::string snr = std::to_string(std::lround(to_db(ratio)));
    const std::string remedy = "add gain or antennas, or lower the code rate";
    const format_traits demands = traits_of(format);
    const size_t reach = frame.frame_samples() / 4;
    if (is_overdriven(excerpt({how.capture}, found.place, reach, reach, max_antennas)))
        return {"clipped",
                "preambles arrive, but the samples are heavily clipped; turn the "
                "receiver's gain down"};
    if (trial.users_decoded > 0)
        return {"too_weak", "some users decode at " + snr +
                                " dB, but not all; for the weaker ones, " + remedy};
    // Ten times the SNR at which Shannon's limit allows the rate is ample.
    if (ratio > 10 * demands.users * (std::exp2(demands.bits) - 1))
        return {
            "wrong_waveform",
            "preambles arrive at " + snr +
                " dB, yet no frame decodes; check that both ends have the same "
                "--scheme, " +
                demands.settings + "; if so, " +
                (demands.users > 1
                     ? "the users need more antennas"
                     : "the echoes or the fading need another --waveform at both ends")};
    return {"too_weak", "preambles arrive, but " + snr +
                            " dB after combining is too little to decode; " + remedy};
}

link_diagnosis judge_samples(const reading& how, const waveform& frame)
{
    const size_t reach = frame.frame_samples();
    if (how.capture->info().samples.value_or(0) / how.tuned.ratio < reach)
        return {"no_signal", "the recording is shorter than one frame (" +
                                 std::to_string(reach) + " samples)"};
    plane_buffer x = excerpt({how.capture}, how.places[0], reach, reach, max_antennas);
    size_t bad = 0;
    for (cfloat* plane : x.out())
        bad += zero_bad_samples(plane, x.length());
    if (bad * 100 > x.length() * x.planes())
        return {"wrong_format",
                "many samples are NaN or huge; check the sample type (--format)"};
    const matrix covariance = mean_covariance(x.in(), {0, x.length()});
    if (!(covariance.trace() > 0))
        return {"no_signal",
                "every sample is zero; check the radio's channels and the recording"};
    if (is_noise(x, covariance))
        return {"no_signal",
                "the samples look like noise alone; check the frequency, the "
                "antennas and that the transmitter is on"};
    return {"no_preamble",
            "there is a signal, but no preamble of this waveform or of a preset, at any "
            "rate or centre; check the frequency, and that both ends use the same "
            "--waveform"};
}

} // namespace gr::noncoherent
