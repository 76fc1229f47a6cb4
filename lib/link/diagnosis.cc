// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/eigen_decoder.h"
#include "ofdm/synchronizer.h"

#include <gnuradio/noncoherent/analysis.h>

#include <algorithm>

namespace gr::noncoherent {

namespace {

/// How the first few frames of some samples fare.
struct trial {
    int detected = 0;
    bool decoded = false;
    double snr = 0; ///< the best
};

trial try_waveform(const stream_view& view, const waveform_settings& settings)
{
    synchronizer sync(settings, view.planes.size());
    plane_buffer frame(view.planes.size(), frame_layout(settings).size());
    std::optional<eigen_decoder> decoder;
    trial result;
    while (result.detected < 4 && !result.decoded && sync.next_frame(view, frame.out())) {
        if (!decoder)
            decoder.emplace(settings, decoder_options());
        const decoded_frame outcome = decoder->decode(frame.in());
        ++result.detected;
        result.decoded = outcome.crc_ok;
        result.snr = std::max(result.snr, outcome.snr());
    }
    return result;
}

/// Other waveforms that the sender may have used, each with the options that select it.
std::vector<std::pair<waveform_settings, std::string>>
likely_waveforms(const waveform_settings& ours, bool same_preamble)
{
    std::vector<std::pair<waveform_settings, std::string>> others;
    for (const auto& name : waveform_settings::preset_names()) {
        others.emplace_back(waveform_settings::preset(name), "--waveform " + name);
        others.back().first.link_id = ours.link_id;
    }
    for (int id = 0; id < 16 && !same_preamble; ++id) {
        others.emplace_back(ours, "--link-id " + std::to_string(id));
        others.back().first.link_id = id;
    }
    return others;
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

link_diagnosis diagnose_recording(recording_reader& reader, const waveform& format)
{
    const size_t antennas = reader.info().num_antennas;
    plane_buffer samples(
        antennas, std::max<size_t>(4 * format.frame_samples(),
                                   std::min<size_t>(1 << 20, (4 << 20) / antennas)));
    const auto count =
        static_cast<int64_t>(reader.read(samples.out().data(), samples.length()));
    size_t bad = 0;
    for (cfloat* plane : samples.out())
        bad += zero_bad_samples(plane, count);
    const stream_view view{samples.in(), 0, count};

    const trial ours = try_waveform(view, format.settings());
    if (ours.decoded)
        return {"none", "frames of this waveform decode"};
    for (const auto& [settings, option] :
         likely_waveforms(format.settings(), ours.detected > 0))
        if (try_waveform(view, settings).decoded)
            return {"wrong_waveform",
                    "the recording holds another waveform; try " + option};
    if (ours.detected > 0) {
        const std::string snr = std::to_string(std::lround(to_db(ours.snr)));
        // Ten times the SNR at which Shannon's limit allows the rate is ample.
        const double bits =
            std::log2(format.settings().order) * format.settings().code_rate;
        if (ours.snr > 10 * (std::exp2(bits) - 1))
            return {"wrong_waveform",
                    "preambles arrive at " + snr +
                        " dB, yet no frame decodes; check that both "
                        "ends have the same code, code rate, order and frame length"};
        return {"too_weak", "preambles arrive, but " + snr +
                                " dB after combining is too little to decode; "
                                "add gain or antennas, or lower the code rate"};
    }

    if (count < format.frame_samples())
        return {"no_signal", "the recording is shorter than one frame (" +
                                 std::to_string(format.frame_samples()) + " samples)"};
    for (cfloat* plane : samples.out())
        std::transform(plane, plane + count, plane,
                       [](cfloat z) { return std::conj(z); });
    if (try_waveform(view, format.settings()).detected > 0)
        return {"swapped_iq",
                "the spectrum is mirrored, as when I and Q are swapped; try --swap-iq"};
    return judge_samples(view, bad);
}

} // namespace gr::noncoherent
