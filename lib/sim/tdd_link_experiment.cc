// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"
#include "kernels/noise.h"
#include "kernels/vectors.h"
#include "ofdm/modulator.h"
#include "ofdm/synchronizer.h"
#include "schemes/tdd/decoder.h"
#include "schemes/tdd/precoder.h"
#include "sim/air.h"
#include "sim/trial_loop.h"

#include <gnuradio/noncoherent/tdd_simulation.h>

namespace gr::noncoherent {

namespace {

using user_contents = std::vector<std::optional<byte_string>>;
using signal_list = std::vector<std::vector<cfloat>>;

/// Makes single frames of random content, with silence on both sides.
class tdd_bursts
{
public:
    explicit tdd_bursts(const tdd_format& format)
        : d_frame(format.frame()), d_modulator(d_frame.settings())
    {
        for (int user = 0; user < format.num_users(); ++user)
            d_encoders.emplace_back(format, user);
    }

    size_t length() const
    {
        return d_frame.frame_samples() + 8 * d_frame.symbol_samples();
    }

    /// Draws the next frame's contents and its start.
    const user_contents& draw(generator& random)
    {
        d_start = 4 * d_frame.symbol_samples() + random.below(d_frame.symbol_samples());
        d_contents.clear();
        for (const tdd_encoder& encoder : d_encoders)
            d_contents.emplace_back(random_bytes(encoder.content_bytes(), random));
        return d_contents;
    }

    std::vector<cfloat> burst(std::span<const cfloat> symbols)
    {
        std::vector<cfloat> samples(length());
        d_modulator.modulate(symbols, &samples[d_start]);
        return samples;
    }

    signal_list uplink()
    {
        signal_list signals;
        for (size_t k = 0; k < d_encoders.size(); ++k)
            signals.push_back(
                burst(d_encoders[k].encode(d_contents[k].value_or(byte_string()))));
        return signals;
    }

    /// The users that `decoder` gets right from these samples.
    std::vector<tdd_result> receive(const plane_buffer& heard, tdd_decoder& decoder) const
    {
        synchronizer sync(d_frame.settings(), heard.planes());
        plane_buffer symbols(heard.planes(),
                             d_frame.frame_symbols() * d_frame.settings().carriers);
        if (!sync.next_frame({heard.in(), 0, static_cast<int64_t>(heard.length())},
                             symbols.out()))
            return {};
        std::vector<tdd_result> results = decoder.decode(symbols.in());
        for (tdd_result& result : results)
            result.crc_ok = result.crc_ok && result.content == d_contents[result.user];
        return results;
    }

private:
    waveform d_frame;
    ofdm_modulator d_modulator;
    std::vector<tdd_encoder> d_encoders;
    user_contents d_contents;
    size_t d_start = 0;
};

trial_results::value_type score_users(const tdd_format& format,
                                      const std::vector<tdd_result>& results)
{
    double decoded = 0, sinr = 0;
    for (const tdd_result& result : results) {
        decoded += result.crc_ok ? 1 : 0;
        sinr += result.sinr / format.num_users();
    }
    return {{"fer", 1 - decoded / format.num_users()},
            {"goodput", decoded * format.net_rate()},
            {"sinr_db", to_db(sinr)}};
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
        for (const emitter& user : channel.emitters) {
            d_paths.emplace_back(user, s, d_antennas, channel.spacing,
                                 generator(random.next()));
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

    plane_buffer up(const signal_list& users, generator& random) const
    {
        plane_buffer heard = noise(d_antennas, users[0].size(), random);
        for (size_t k = 0; k < users.size(); ++k)
            for (size_t m = 0; m < d_antennas; ++m)
                convolve(k, m, d_receive[m], users[k], heard[m]);
        return heard;
    }

    plane_buffer down(const signal_list& antennas, size_t user, generator& random) const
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
        const std::vector<cdouble> taps = d_paths[user].taps(0);
        for (size_t i = 0; i < delays.size(); ++i) {
            const size_t delay = std::min<size_t>(delays[i], x.size());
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
    tdd_bursts bursts(format);
    tdd_decoder decoder(format, channel.num_antennas, {combiner, estimator});
    return run_trials(trials, [&](generator& random) {
        bursts.draw(random);
        channel_settings drawn = channel;
        drawn.seed = random.next();
        const plane_buffer heard = through_channel(format.frame().settings(), drawn,
                                                   bursts.uplink(), bursts.length());
        return score_users(format, bursts.receive(heard, decoder));
    });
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
    tdd_bursts bursts(format);
    tdd_decoder station(format, channel.num_antennas, {});
    std::vector<std::unique_ptr<tdd_decoder>> users(format.num_users());
    for (int k = 0; k < format.num_users(); ++k)
        users[k] = std::make_unique<tdd_decoder>(format, 1, tdd_options{.user = k});

    return run_trials(trials, [&](generator& random) {
        const reciprocal_channel air(format.frame().settings(), channel, random);
        tdd_precoder beams(format, channel.num_antennas, precoder);
        if (calibrated)
            beams.set_calibration(air.calibration());
        bursts.draw(random);
        if (!bursts.receive(air.up(bursts.uplink(), random), station).empty())
            beams.set_channel(station.channel().latest());
        if (!beams.ready())
            return score_users(format, {});

        const plane_buffer& frame = beams.encode(bursts.draw(random));
        signal_list sent;
        for (const cfloat* symbols : frame.in())
            sent.push_back(bursts.burst({symbols, frame.length()}));
        std::vector<tdd_result> results;
        for (size_t k = 0; k < users.size(); ++k)
            append(results, bursts.receive(air.down(sent, k, random), *users[k]));
        return score_users(format, results);
    });
}

} // namespace gr::noncoherent
