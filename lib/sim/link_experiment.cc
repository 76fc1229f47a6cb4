// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"
#include "ofdm/synchronizer.h"
#include "schemes/eigen/decoder.h"
#include "schemes/eigen/encoder.h"
#include "sim/air.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/simulation.h>

namespace gr::noncoherent {

namespace {

/// The mean of the first cluster's exponential profile.
double mean_delay(const cluster& paths)
{
    double sum = 0, moment = 0;
    for (int d = 0; d <= paths.max_delay && paths.delay_spread > 0; ++d) {
        sum += std::exp(-d / paths.delay_spread);
        moment += d * std::exp(-d / paths.delay_spread);
    }
    return paths.delay + (sum > 0 ? moment / sum : 0);
}

/// What a perfect synchroniser would say of the frame sent at `position`.
detection
true_detection(const waveform_settings& format, const emitter& sender, size_t position)
{
    const double arrival = position / (1 + 1e-6 * sender.clock_ppm);
    const cluster& paths = sender.clusters[0];
    const double window =
        arrival + paths.delay +
        (std::min(paths.max_delay, format.cyclic_prefix) + format.cyclic_prefix) / 2.0;
    return {arrival + mean_delay(paths), std::llround(window), sender.carrier_offset, 0,
            false};
}

} // namespace

trial_results simulate_link(const waveform& format,
                            const channel_settings& channel,
                            int frames,
                            bool informed,
                            const trial_range& trials)
{
    require_range("frames", frames, 1, 100);
    require(!channel.emitters.empty() && channel.emitters[0].kind == "input",
            "the first emitter must be of kind 'input'");
    const waveform_settings& s = format.settings();
    const eigen_encoder encoder(s);
    ofdm_modulator modulator(s);
    ofdm_demodulator demodulator(s);
    decoder_options options;
    if (informed)
        options.beams.known_noise =
            channel.signal_power * s.fft_size / s.carriers / from_db(channel.snr_db);
    eigen_decoder decoder(s, options);
    plane_buffer symbols(in_range("num_antennas", channel.num_antennas, 1, max_antennas),
                         encoder.layout().size());

    return run_trials(trials, [&](generator& random) -> trial_results::value_type {
        const size_t silence =
            4 * format.symbol_samples() + random.below(format.symbol_samples());
        std::vector<cfloat> burst(silence + frames * format.frame_samples());
        std::vector<byte_string> unseen;
        for (int f = 0; f < frames; ++f) {
            const auto& content =
                unseen.emplace_back(random_bytes(encoder.content_bytes(), random));
            modulator.modulate(encoder.encode(content),
                               &burst[silence + f * format.frame_samples()]);
        }
        channel_settings drawn = channel;
        drawn.seed = random.next();
        const size_t length = burst.size() + burst.size() / 500 +
                              format.symbol_samples() +
                              channel.emitters[0].clusters.at(0).delay;
        const plane_buffer heard = through_channel(s, drawn, {burst}, length);
        const stream_view view{heard.in(), 0, static_cast<int64_t>(length)};

        int detected = 0;
        const auto decode = [&] {
            ++detected;
            if (const decoded_frame frame = decoder.decode(symbols.in()); frame.crc_ok)
                std::erase(unseen, frame.content);
        };
        for (int f = 0; informed && f < frames; ++f) {
            const emitter& sender = channel.emitters[0];
            demodulator.demodulate(
                view, true_detection(s, sender, silence + f * format.frame_samples()),
                -1e-6 * sender.clock_ppm, symbols.out());
            decode();
        }
        for (synchronizer sync(s, symbols.planes());
             !informed && sync.next_frame(view, symbols.out());)
            decode();
        const double fer = static_cast<double>(unseen.size()) / frames;
        return {{"fer", fer},
                {"detected", static_cast<double>(detected) / frames},
                {"goodput", (1 - fer) * format.net_rate()}};
    });
}

} // namespace gr::noncoherent
