// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"
#include "kernels/noise.h"
#include "kernels/vectors.h"
#include "schemes/scheme.h"
#include "schemes/tdd/decoder.h"
#include "schemes/tdd/precoder.h"
#include "sim/link_trial.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/tdd_simulation.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace gr::noncoherent {

namespace {

trial_results::value_type score_users(const tdd_format& format, const trial_score& score)
{
    const double fer = score.frame_error_rate();
    return {{"fer", fer},
            {"goodput", (1 - fer) * format.num_users() * format.net_rate()},
            {"sinr_db", to_db(score.total_snr / format.num_users())}};
}

/// Still paths between an array and its users, which both directions share. Only the
/// antennas' own gains differ between the two.
class reciprocal_channel
{
public:
    reciprocal_channel(const waveform_settings& s,
                       const channel_settings& channel,
                       generator& random)
        : d_antennas(channel.num_antennas),
          d_noise(channel.signal_power * s.fft_size / s.carriers /
                  from_db(channel.snr_db))
    {
        channel_settings array{channel.num_antennas, channel.snr_db, {}, channel.spacing};
        array.sample_rate = channel.sample_rate;
        array.frequency = channel.frequency;
        for (const emitter& user : channel.emitters) {
            d_paths.emplace_back(user, s, array, generator(random.next()));
            d_amplitudes.push_back(std::sqrt(from_db(user.power_db)));
        }
        const auto error = [&] {
            const double level =
                from_db((2 * random.uniform() - 1) * channel.gain_error_db);
            return phasor((2 * random.uniform() - 1) * channel.phase_error / 360) *
                   static_cast<float>(std::sqrt(level));
        };
        for (size_t m = 0; m < d_antennas; ++m) {
            d_receive.push_back(error());
            d_send.push_back(error());
        }
    }

    std::vector<cfloat> calibration() const
    {
        std::vector<cfloat> ratios(d_antennas);
        for (size_t m = 0; m < d_antennas; ++m)
            ratios[m] = d_send[m] / d_receive[m];
        return ratios;
    }

    plane_buffer up(const sample_array& users, generator& random) const
    {
        plane_buffer heard = noise(d_antennas, users[0].size(), random);
        for (size_t k = 0; k < users.size(); ++k)
            for (size_t m = 0; m < d_antennas; ++m)
                convolve(k, m, d_receive[m], users[k], heard[m]);
        return heard;
    }

    plane_buffer down(const sample_array& antennas, size_t user, generator& random) const
    {
        plane_buffer heard = noise(1, antennas[0].size(), random);
        for (size_t m = 0; m < d_antennas; ++m)
            convolve(user, m, d_send[m] / std::sqrt(static_cast<float>(d_antennas)),
                     antennas[m], heard[0]);
        return heard;
    }

private:
    plane_buffer noise(size_t planes, size_t length, generator& random) const
    {
        plane_buffer samples(planes, length);
        for (cfloat* plane : samples.out())
            kernels::add_noise(random.next(), 0, d_noise, {plane, length});
        return samples;
    }

    void convolve(
        size_t user, size_t m, cfloat gain, std::span<const cfloat> x, cfloat* y) const
    {
        const std::vector<int>& delays = d_paths[user].delays();
        const std::vector<cdouble> taps = d_paths[user].taps();
        for (size_t i = 0; i < delays.size(); ++i) {
            const size_t delay =
                std::min(delays[i] + d_paths[user].lookahead(), x.size());
            kernels::add_scaled(
                x.data(), gain * cfloat(taps[m * delays.size() + i] * d_amplitudes[user]),
                {y + delay, x.size() - delay});
        }
    }

    size_t d_antennas;
    float d_noise;
    std::vector<multipath> d_paths;
    std::vector<double> d_amplitudes;
    std::vector<cfloat> d_receive, d_send;
};

} // namespace

trial_results simulate_tdd_uplink(const tdd_format& format,
                                  const channel_settings& channel,
                                  const std::string& combiner,
                                  const std::string& estimator,
                                  const trial_range& trials)
{
    receiver_settings settings;
    settings.combiner = combiner;
    settings.estimator = estimator;
    link_trial link(format, channel, 1, settings);
    return run_trials(
        trials, [&](generator& random) { return score_users(format, link.run(random)); });
}

trial_results simulate_tdd_downlink(const tdd_format& format,
                                    const channel_settings& channel,
                                    const std::string& precoder,
                                    bool calibrated,
                                    const trial_range& trials)
{
    require_range("the number of emitters", channel.emitters.size(), format.num_users(),
                  format.num_users());
    require_range("snr_db", channel.snr_db, -60, 200);
    require_range("gain_error_db", channel.gain_error_db, 0, 40);
    require_range("phase_error", channel.phase_error, 0, 180);
    const waveform& frame = format.frame();
    frame_transmitter terminals(format);
    receiver_settings settings;
    settings.threads = 1;
    frame_receiver station(format, channel.num_antennas, settings);
    std::deque<frame_receiver> users;
    for (int k = 0; k < format.num_users(); ++k) {
        settings.only_users = {k};
        users.emplace_back(format, 1, settings);
    }

    return run_trials(trials, [&](generator& random) {
        const reciprocal_channel air(frame.settings(), channel, random);
        const auto beams =
            std::make_shared<tdd_precoder>(format, channel.num_antennas, precoder);
        if (calibrated)
            beams->set_calibration(air.calibration());
        const trial_burst uplink(terminals, 1, 0, random);
        const plane_buffer heard = air.up(uplink.samples, random);
        station.receive(view_of(heard),
                        [&](const received_frame& training) {
                            if (!training.channel.empty())
                                beams->set_channel(training.channel);
                        },
                        {.channel = true});
        if (!beams->ready())
            return score_users(format, trial_score(uplink)); // all lost

        frame_transmitter array(format, {},
                                std::bind_front(&tdd_precoder::beamform, beams));
        const trial_burst downlink(array, 1, 0, random);
        trial_score score(downlink);
        for (size_t k = 0; k < users.size(); ++k)
            score.receive(users[k], air.down(downlink.samples, k, random));
        return score_users(format, score);
    });
}

} // namespace gr::noncoherent
