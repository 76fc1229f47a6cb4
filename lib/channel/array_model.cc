// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/array_model.h"
#include "channel/units.h"
#include "kernels/matrix.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <string>
#include <utility>

namespace gr::noncoherent {

namespace {

constexpr size_t piece_samples =
    2048; // of all sources and antennas, it stays in the cache

/// The most that a path turns in a segment, in radians. A chord of that angle strays from
/// its arc by at most a^2 / 8, which is -74 dB. The ripple at the segments' rate, which
/// no smooth null could follow, is a^2 / sqrt(720) r.m.s., or -84 dB.
constexpr double segment_angle = 0.04;
constexpr double longest_segment = piece_samples;

void require_one_each(const std::string& name, size_t values, size_t antennas)
{
    require(values == 0 || values == antennas,
            name + " needs one value for each of the " + std::to_string(antennas) +
                " antennas, not " + std::to_string(values));
}

std::vector<cfloat> draw_antenna_gains(const channel_settings& s, generator random)
{
    require_range("gain_error_db", s.gain_error_db, 0, 40);
    require_range("phase_error", s.phase_error, 0, 180);
    std::vector<cfloat> gains(in_range("num_antennas", s.num_antennas, 1, max_antennas));
    double power = 0;
    for (auto& gain : gains) {
        const double level = from_db((2 * random.uniform() - 1) * s.gain_error_db);
        gain = phasor((2 * random.uniform() - 1) * s.phase_error / 360) *
               static_cast<float>(std::sqrt(level));
        power += level / gains.size();
    }
    for (auto& gain : gains)
        gain /= static_cast<float>(std::sqrt(power));
    return gains;
}

} // namespace

double noise_power(const waveform_settings& format, double signal_power, double snr_db)
{
    const double oversampling = static_cast<double>(format.fft_size) / format.carriers;
    return signal_power * oversampling / from_db(snr_db);
}

array_model::array_model(const waveform_settings& format, const channel_settings& s)
    : d_signal_power(in_range("signal_power", s.signal_power, 1e-18, 1e18)),
      d_format(format),
      d_sample_rate(in_range("sample_rate", s.sample_rate, 0, 1e12)),
      d_frequency(in_range("frequency", s.frequency, 0, 1e12))
{
    require_range("spacing", s.spacing, 0, 1000);
    require_range("the number of emitters", s.emitters.size(), 1, 64);
    // Each part has its own generator, so adding an interferer changes nothing else.
    generator seeds(s.seed);
    generator noise_keys(seeds.next());
    generator radio_seeds(~s.seed);
    d_gains = draw_antenna_gains(s, generator(seeds.next()));
    set_snr(s.snr_db);

    require_one_each("skews", s.skews.size(), d_gains.size());
    require_one_each("lags", s.lags.size(), d_gains.size());
    require_one_each("antenna_offsets", s.antenna_offsets.size(), d_gains.size());
    for (size_t n = 0; n < d_gains.size(); ++n) {
        d_chains.emplace_back(s, format.fft_size, n, noise_keys.next(),
                              generator(radio_seeds.next()));
        d_longest_lag = std::max(d_longest_lag, d_chains.back().lag());
    }
    for (const auto& e : s.emitters)
        add_emitter(e, format, s, seeds, generator(radio_seeds.next()));
}

void array_model::add_emitter(const emitter& e,
                              const waveform_settings& format,
                              const channel_settings& settings,
                              generator& seeds,
                              generator radio_seeds)
{
    const bool input = e.kind == "input";
    require_range("carrier_offset", e.carrier_offset, -format.fft_size / 2.0,
                  format.fft_size / 2.0);
    require_range("an emitter's antennas", e.antennas, 1, input ? 32 : 1);
    const double mean_power =
        input
            ? in_range("input_power", e.input_power.value_or(d_signal_power), 1e-18, 1e18)
            : interferer_power(e, format);
    const int index = d_sources.empty() ? 0 : d_sources.back().emitter + 1;
    const mixer carrier(e.carrier_offset / format.fft_size,
                        in_range("phase_noise", e.phase_noise, 0, 1) / format.fft_size,
                        generator(radio_seeds.next()));
    const generator keying(radio_seeds.next());

    for (int antenna = 0; antenna < e.antennas; ++antenna) {
        signal_source generate = make_interferer(e, format, generator(seeds.next()));
        multipath paths(e, format, settings, generator(seeds.next()));
        const transmit_chain chain(e, mean_power, keying, generator(radio_seeds.next()));
        oscillator stream(chain, carrier, e.clock_ppm, paths.lookahead());
        std::vector<cfloat> history(paths.memory() + paths.lookahead());
        if (input)
            d_inputs.push_back(d_sources.size());
        d_sources.push_back({std::move(generate), std::move(stream), std::move(paths),
                             index,
                             d_signal_power / (input ? mean_power : 1) / e.antennas,
                             mean_power, 0, std::move(history)});
    }
    set_power(index, e.power_db);
    set_doppler(index, doppler_turns(e, format.fft_size, d_sample_rate, d_frequency));
}

void array_model::require_emitter(int emitter) const
{
    require_range("emitter", emitter, 0, d_sources.back().emitter);
}

void array_model::set_snr(double db)
{
    d_noise_power =
        noise_power(d_format, d_signal_power, in_range("snr_db", db, -60, 200));
}

void array_model::set_power(int emitter, double db)
{
    require_emitter(emitter);
    const double power = from_db(in_range("power_db", db, -200, 80));
    for (auto& s : d_sources)
        if (s.emitter == emitter)
            s.amplitude = std::sqrt(power * s.scale);
    d_stale = true;
}

void array_model::set_angle(int emitter, double degrees)
{
    require_emitter(emitter);
    for (auto& s : d_sources)
        if (s.emitter == emitter)
            s.paths.set_angle(degrees);
    d_stale = true;
}

void array_model::set_doppler(int emitter, double turns)
{
    require_emitter(emitter);
    for (auto& s : d_sources)
        if (s.emitter == emitter && s.doppler != turns) {
            end_segment_now();
            s.doppler = turns;
        }
}

void array_model::set_speed(int index, double kmh)
{
    emitter moving;
    moving.speed_kmh = kmh;
    set_doppler(index,
                doppler_turns(moving, d_format.fft_size, d_sample_rate, d_frequency));
}

std::vector<cdouble> array_model::response(size_t antenna,
                                           double time,
                                           const std::vector<double>& frequencies) const
{
    const source& s = d_sources[antenna];
    multipath moved = s.paths;
    moved.move(s.doppler * time);
    std::vector<cdouble> gains = moved.response(frequencies);
    for (size_t i = 0; i < gains.size(); ++i)
        gains[i] *= cdouble(d_gains[i % d_gains.size()]) * s.amplitude;
    return gains;
}

/// Where the paths now stand.
std::vector<cfloat> array_model::weights() const
{
    size_t all_taps = 0;
    for (const auto& s : d_sources)
        all_taps += s.paths.delays().size();
    std::vector<cfloat> all(d_gains.size() * all_taps);

    size_t first = 0;
    for (const auto& s : d_sources) {
        const auto h = s.paths.taps();
        const size_t taps = s.paths.delays().size();
        for (size_t n = 0; n < d_gains.size(); ++n)
            for (size_t tap = 0; tap < taps; ++tap)
                all[n * all_taps + first + tap] =
                    std::conj(d_gains[n] * cfloat(h[n * taps + tap] * s.amplitude));
        first += taps;
    }
    return all;
}

/// The next segment starts with the weights at which the last one ended.
void array_model::begin_segment()
{
    double fastest = 0;
    for (const auto& s : d_sources)
        fastest = std::max(fastest, s.doppler);
    const double length = fastest == 0
                              ? longest_segment
                              : std::clamp(std::floor(segment_angle / (two_pi * fastest)),
                                           1.0, longest_segment);
    d_segment_start = d_position;
    d_segment_end = d_position + static_cast<uint64_t>(length);
    for (auto& s : d_sources)
        if (s.doppler > 0)
            s.paths.move(s.doppler * length);

    d_weights = d_end_weights;
    d_slopes.clear();
    if (fastest == 0)
        return;
    d_end_weights = weights();
    for (size_t i = 0; i < d_weights.size(); ++i)
        d_slopes.push_back((d_end_weights[i] - d_weights[i]) /
                           static_cast<float>(length));
}

/// Ends the segment early, at the weights that it has reached.
void array_model::end_segment_now()
{
    if (d_position == d_segment_end)
        return;
    const auto early = static_cast<double>(d_segment_end - d_position);
    for (auto& s : d_sources)
        if (s.doppler > 0)
            s.paths.move(-s.doppler * early);
    const auto elapsed = static_cast<float>(d_position - d_segment_start);
    for (size_t i = 0; i < d_slopes.size(); ++i)
        d_end_weights[i] = d_weights[i] + d_slopes[i] * elapsed;
    d_segment_end = d_position;
}

/// Adds what the taps have moved since the segment began.
void array_model::add_change(input_planes delayed, const region& where, output_planes out)
{
    kernels::project(delayed, d_slopes, where, d_change.out());
    const auto elapsed = static_cast<int>(d_position - d_segment_start);
    const auto count = static_cast<int>(where.columns);
    for (size_t n = 0; n < out.size(); ++n) {
        const cfloat* change = d_change[n] + where.offset;
        cfloat* to = out[n] + where.offset;
        for (int i = 0; i < count; ++i)
            to[i] += change[i] * static_cast<float>(elapsed + i);
    }
}

/// The filters are one matrix product: every delayed copy of every source is an input.
void array_model::mix(size_t count, output_planes out, bool inputs_started)
{
    std::vector<const cfloat*> delayed;
    for (auto& s : d_sources) {
        const size_t kept = s.paths.memory() + s.paths.lookahead();
        s.history.erase(s.history.begin(), s.history.end() - kept);
        s.history.resize(kept + count);
        while (s.generate && s.stream.shortfall(count) > 0)
            s.stream.push(s.generate());
        if (s.generate || inputs_started)
            s.stream.read(std::span(s.history).last(s.stream.extra() + count));
        for (const int delay : s.paths.delays())
            delayed.push_back(s.history.data() + s.paths.memory() - delay);
    }

    d_change.resize(out.size(), count);
    for (size_t done = 0; done < count;) {
        if (std::exchange(d_stale, false)) {
            end_segment_now();
            d_end_weights = weights();
        }
        if (d_position == d_segment_end)
            begin_segment();
        const region part{done,
                          std::min<uint64_t>(count - done, d_segment_end - d_position)};
        kernels::project(delayed, d_weights, part, out);
        if (!d_slopes.empty())
            add_change(delayed, part, out);
        done += part.columns;
        d_position += part.columns;
    }
}

/// An antenna whose stream starts early hears the interferers before any input begins.
void array_model::hear_before_start()
{
    plane_buffer heard(d_chains.size(), piece_samples);
    while (d_position < d_longest_lag) {
        const size_t count =
            std::min<uint64_t>(piece_samples, d_longest_lag - d_position);
        mix(count, heard.out(), false);
        for (size_t n = 0; n < d_chains.size(); ++n)
            d_chains[n].delay({heard[n], count});
    }
}

void array_model::read(size_t count, output_planes out)
{
    if (d_position < d_longest_lag)
        hear_before_start();
    double mean_power = d_noise_power;
    for (const auto& s : d_sources)
        mean_power += s.amplitude * s.amplitude * s.mean_power;

    for (size_t done = 0; done < count; done += piece_samples) {
        const size_t length = std::min(piece_samples, count - done);
        const std::vector<cfloat*> to = advanced(out, done);
        mix(length, to, true);
        for (size_t n = 0; n < to.size(); ++n)
            d_chains[n].receive({to[n], length}, d_noise_power, mean_power);
    }
}

} // namespace gr::noncoherent
