// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/interferers.h"
#include "kernels/noise.h"

#include "ofdm/preamble.h"
#include "schemes/frame_transmitter.h"

#include "support/generator.h"
#include "support/require.h"

#include <array>
#include <cmath>
#include <complex>
#include <memory>
#include <numbers>
#include <utility>

namespace gr::noncoherent {

namespace {

constexpr size_t stretch = 4096;

/// Frames of random content, joined at a random point of the first.
signal_source other_link(const waveform& other, generator random)
{
    auto transmitter = std::make_shared<frame_transmitter>(other);
    size_t skip = random.below(other.frame_samples());
    return [=]() mutable {
        const frame_contents content{
            random_bytes(transmitter->content_bytes()[0], random)};
        std::vector<cfloat> samples =
            std::move(transmitter->burst({&content, 1}, 0, 0)[0]);
        samples.erase(samples.begin(), samples.begin() + std::exchange(skip, 0));
        for (auto& sample : samples)
            sample *= 1 / transmit_amplitude;
        return samples;
    };
}

signal_source white_noise(float power, uint64_t key)
{
    return [power, key, next = uint64_t{0}]() mutable {
        std::vector<cfloat> samples(stretch);
        kernels::add_noise(key, std::exchange(next, next + stretch), power, samples);
        return samples;
    };
}

/// A Butterworth low-pass filter by the bilinear transform. Sections of one complex pole
/// each stay exact however narrow it is.
class butterworth
{
public:
    /// @param width  between the 3 dB points, in turns per sample
    explicit butterworth(double width)
    {
        const double corner = std::tan(std::numbers::pi * width / 2);
        for (size_t k = 0; k < order; ++k) {
            const cdouble s =
                std::polar(corner, two_pi * (0.25 + (k + 0.5) / (2 * order)));
            d_sections[k] = {(1.0 + s) / (1.0 - s), corner / (1.0 - s), 0};
        }
    }

    cdouble operator()(cdouble x)
    {
        for (auto& [pole, gain, state] : d_sections) {
            const cdouble in = gain * x;
            x = in + state;
            state = in + pole * x;
        }
        return x;
    }

private:
    static constexpr size_t order = 8; // 48 dB an octave, as a radio's channel filter has

    struct section {
        cdouble pole, gain, state;
    };
    std::array<section, order> d_sections;
};

signal_source narrowband_noise(double width, generator random)
{
    // By then the impulse response has died away, near either end of the range of widths.
    const auto settled = static_cast<size_t>(20 / (width * (1 - width)));
    butterworth filter(width), probe(width);
    double gain = 0;
    for (size_t i = 0; i < settled; ++i) {
        gain += std::norm(probe(i == 0 ? 1 : 0));
        filter(random.gaussian());
    }
    return [filter, scale = 1 / std::sqrt(gain),
            noise = white_noise(1, random.next())]() mutable {
        std::vector<cfloat> samples = noise();
        for (cfloat& x : samples)
            x = cfloat(scale * filter(x));
        return samples;
    };
}

/// The frequency is a sawtooth, joined at a random point, and the phase is continuous.
signal_source chirp(double width, double period, generator random)
{
    return [=, time = period * random.uniform()]() mutable {
        std::vector<cfloat> samples(stretch);
        for (cfloat& x : samples) {
            x = phasor(width / 2 * time * (time / period - 1));
            time += time + 1 < period ? 1 : 1 - period;
        }
        return samples;
    };
}

/// Of narrowband noise or a chirp, in subcarriers.
double occupied_width(const emitter& source, const waveform_settings& format)
{
    constexpr double usual_narrowband = 10;
    if (source.bandwidth == 0)
        return source.kind == "chirp" ? format.carriers : usual_narrowband;
    return in_range("bandwidth", source.bandwidth, 0.1, format.fft_size - 1);
}

} // namespace

signal_source
make_interferer(const emitter& source, const waveform_settings& format, generator random)
{
    require_choice("kind", source.kind,
                   {"input", "link", "noise", "tone", "narrowband", "chirp"});
    if (source.kind == "link") {
        waveform_settings other = format;
        other.link_id = source.link_id == -1 ? (format.link_id + 1) % 16 : source.link_id;
        return other_link(waveform(other), random);
    }
    if (source.kind == "noise")
        return white_noise(interferer_power(source, format), random.next());
    if (source.kind == "narrowband")
        return narrowband_noise(occupied_width(source, format) / format.fft_size, random);
    if (source.kind == "chirp")
        return chirp(occupied_width(source, format) / format.fft_size,
                     in_range("sweep_samples", source.sweep_samples, 2, 1e9), random);
    if (source.kind == "tone")
        return [] { return std::vector<cfloat>(stretch, 1); };
    return {};
}

double interferer_power(const emitter& source, const waveform_settings& format)
{
    // White noise also fills the carriers that the waveform leaves empty.
    return source.kind == "noise" ? static_cast<double>(format.fft_size) / format.carriers
                                  : 1;
}

std::vector<double> emitter_band(const emitter& source, const waveform_settings& format)
{
    if (source.kind == "tone")
        return {0};
    const bool own_width = source.kind == "narrowband" || source.kind == "chirp";
    std::vector<double> band(format.carriers);
    for (int i = 0; i < format.carriers; ++i)
        band[i] = own_width ? occupied_width(source, format) *
                                  ((i + 0.5) / format.carriers - 0.5)
                            : carrier_frequency(i, format.carriers);
    return band;
}

} // namespace gr::noncoherent
