// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/units.h"
#include "schemes/eigen/decoder.h"
#include "sim/link_trial.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/simulation.h>

#include <algorithm>
#include <cmath>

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
detection true_detection(const waveform_settings& format,
                         const channel_settings& channel,
                         size_t position)
{
    const emitter& sender = channel.emitters[0];
    const double arrival = position / (1 + 1e-6 * sender.clock_ppm);
    const cluster& paths = sender.clusters[0];
    int echoes = 0; // how long after the first ray they end
    for (const cluster& each : sender.clusters) {
        const auto first = static_cast<int>(first_delay(each, channel.sample_rate));
        echoes = std::max(echoes, first + each.max_delay - paths.delay);
    }
    const double window =
        arrival + paths.delay +
        (std::min(echoes, format.cyclic_prefix) + format.cyclic_prefix) / 2.0;
    return {arrival + mean_delay(paths), std::llround(window), sender.carrier_offset, 0,
            false};
}

/// Receives a burst with a receiver that is told each frame's timing, the offsets of
/// carrier and clock, and the power of the noise.
trial_score receive_informed(const waveform& format,
                             const channel_settings& channel,
                             const trial_burst& sent,
                             const plane_buffer& heard)
{
    const waveform_settings& s = format.settings();
    const emitter& sender = channel.emitters[0];
    const frame_layout layout(s);
    eigen_options options;
    options.beams.known_noise =
        channel.signal_power * s.fft_size / s.carriers / from_db(channel.snr_db);
    eigen_decoder decoder(layout, frame_code(s, layout.channel_bits()), options);
    ofdm_demodulator demodulator(s);
    plane_buffer symbols(heard.planes(), layout.size());

    trial_score score(sent);
    for (size_t f = 0; f < sent.contents.size(); ++f) {
        demodulator.demodulate(
            view_of(heard),
            true_detection(s, channel, sent.start + f * format.frame_samples()),
            -1e-6 * sender.clock_ppm, format.frame_symbols(), symbols.out());
        score.add(decoder.decode(symbols.in(), false));
    }
    return score;
}

} // namespace

trial_results simulate_link(const waveform& format,
                            const channel_settings& channel,
                            int frames,
                            bool informed,
                            const trial_range& trials)
{
    require(!channel.emitters.empty() && channel.emitters[0].kind == "input",
            "the first emitter must be of kind 'input'");
    require(!informed || format.settings().on_air_format == 1,
            "the informed receiver reads no header, and so needs on-air format 1");
    link_trial link(format, channel, frames);
    const auto run_informed = [&](generator& random) {
        const auto [sent, heard] = link.send(random);
        return receive_informed(format, channel, sent, heard);
    };
    return run_trials(trials, [&](generator& random) -> trial_results::value_type {
        const trial_score score = informed ? run_informed(random) : link.run(random);
        const double fer = score.frame_error_rate();
        return {{"fer", fer},
                {"detected", static_cast<double>(score.detected) / frames},
                {"goodput", (1 - fer) * format.net_rate()}};
    });
}

} // namespace gr::noncoherent
