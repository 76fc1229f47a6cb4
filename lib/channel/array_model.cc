// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/array_model.h"
#include "kernels/matrix.h"
#include "kernels/noise.h"
#include "support/require.h"

#include <algorithm>

namespace gr::noncoherent {

namespace {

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

array_model::array_model(const waveform_settings& format, const channel_settings& s)
    : d_signal_power(in_range("signal_power", s.signal_power, 1e-18, 1e18)),
      d_oversampling(static_cast<double>(format.fft_size) / format.carriers)
{
    require_range("spacing", s.spacing, 0, 1000);
    require_range("the number of emitters", s.emitters.size(), 1, 64);
    // Each part has its own generator, so adding an interferer changes nothing else.
    generator seeds(s.seed);
    d_noise_key = seeds.next();
    d_gains = draw_antenna_gains(s, generator(seeds.next()));
    set_snr(s.snr_db);

    for (const auto& e : s.emitters) {
        require_range("carrier_offset", e.carrier_offset, -format.fft_size / 2.0,
                      format.fft_size / 2.0);
        require_range("an emitter's antennas", e.antennas, 1, e.kind == "input" ? 32 : 1);
        const int index = d_sources.empty() ? 0 : d_sources.back().emitter + 1;
        for (int antenna = 0; antenna < e.antennas; ++antenna) {
            d_sources.push_back(
                {make_interferer(e, format, generator(seeds.next())),
                 oscillator(e.carrier_offset / format.fft_size, e.clock_ppm),
                 multipath(e, format, d_gains.size(), s.spacing, generator(seeds.next())),
                 index,
                 1.0 / e.antennas,
                 0,
                 {}});
            source& added = d_sources.back();
            added.history.resize(added.paths.delays().back());
            if (!added.generate)
                d_inputs.push_back(d_sources.size() - 1);
        }
        set_power(index, e.power_db);
        if (e.doppler >
            0) { // no path turns by more than a hundredth of a radian in a hold
            d_fading = true;
            d_hold = std::clamp<double>(0.01 * format.fft_size / (two_pi * e.doppler), 4,
                                        std::max<uint64_t>(4, d_hold));
        }
    }
}

void array_model::require_emitter(int emitter) const
{
    require_range("emitter", emitter, 0, d_sources.back().emitter);
}

void array_model::set_snr(double db)
{
    d_noise_power =
        d_signal_power * d_oversampling / from_db(in_range("snr_db", db, -60, 200));
}

void array_model::set_power(int emitter, double db)
{
    require_emitter(emitter);
    const double power = from_db(in_range("power_db", db, -200, 80));
    for (auto& s : d_sources)
        if (s.emitter == emitter)
            s.amplitude = std::sqrt(power * s.share * (s.generate ? d_signal_power : 1));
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

void array_model::renew_weights()
{
    size_t all_taps = 0;
    for (const auto& s : d_sources)
        all_taps += s.paths.delays().size();
    d_weights.resize(d_gains.size() * all_taps);

    size_t first = 0;
    for (const auto& s : d_sources) {
        const auto h = s.paths.taps(d_position - d_position % d_hold + d_hold / 2.0);
        const size_t taps = s.paths.delays().size();
        for (size_t n = 0; n < d_gains.size(); ++n)
            for (size_t tap = 0; tap < taps; ++tap)
                d_weights[n * all_taps + first + tap] =
                    std::conj(d_gains[n] * cfloat(h[n * taps + tap] * s.amplitude));
        first += taps;
    }
    d_stale = false;
}

/// The filters are one matrix product: every delayed copy of every source is an input.
void array_model::read_piece(size_t count, size_t offset, output_planes out)
{
    std::vector<const cfloat*> delayed;
    for (auto& s : d_sources) {
        while (s.generate && s.stream.shortfall(count) > 0)
            s.stream.push(s.generate());
        const size_t longest = s.paths.delays().back();
        s.history.erase(s.history.begin(), s.history.end() - longest);
        s.history.resize(longest + count);
        s.stream.read(std::span(s.history).last(count));
        for (const int delay : s.paths.delays())
            delayed.push_back(&s.history[longest - delay]);
    }
    const std::vector<cfloat*> to = advanced(out, offset);

    for (size_t done = 0; done < count;) {
        if (d_stale || (d_fading && d_position % d_hold == 0))
            renew_weights();
        const size_t held =
            std::min<uint64_t>(count - done, d_hold - d_position % d_hold);
        kernels::project(delayed, d_weights, {done, held}, to);
        done += held;
        d_position += held;
    }
    generator keys(d_noise_key);
    for (cfloat* plane : to)
        kernels::add_noise(keys.next(), d_position - count, d_noise_power,
                           {plane, count});
}

void array_model::read(size_t count, output_planes out)
{
    constexpr size_t piece = 2048;
    for (size_t done = 0; done < count; done += piece)
        read_piece(std::min(piece, count - done), done, out);
}

} // namespace gr::noncoherent
