// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/interferers.h"
#include "kernels/noise.h"
#include "ofdm/modulator.h"
#include "schemes/eigen/encoder.h"
#include "support/require.h"

#include <utility>

namespace gr::noncoherent {

namespace {

constexpr size_t stretch = 4096;

/// Frames of random content, joined at a random point of the first.
signal_source other_link(const waveform& other, generator random)
{
    auto encoder = std::make_shared<eigen_encoder>(other.settings());
    auto modulator = std::make_shared<ofdm_modulator>(other.settings());
    size_t skip = random.below(other.frame_samples());
    return [=]() mutable {
        const byte_string content = random_bytes(encoder->content_bytes(), random);
        std::vector<cfloat> samples(other.frame_samples());
        modulator->modulate(encoder->encode(content), samples.data());
        samples.erase(samples.begin(), samples.begin() + std::exchange(skip, 0));
        for (auto& sample : samples)
            sample *= 1 / transmit_amplitude;
        return samples;
    };
}

} // namespace

signal_source
make_interferer(const emitter& source, const waveform_settings& format, generator random)
{
    require_choice("kind", source.kind, {"input", "link", "noise", "tone"});
    if (source.kind == "link") {
        waveform_settings other = format;
        other.link_id = source.link_id == -1 ? (format.link_id + 1) % 16 : source.link_id;
        return other_link(waveform(other), random);
    }
    if (source.kind == "noise") {
        const float power = static_cast<float>(format.fft_size) / format.carriers;
        return [power, key = random.next(), next = uint64_t{0}]() mutable {
            std::vector<cfloat> samples(stretch);
            kernels::add_noise(key, std::exchange(next, next + stretch), power, samples);
            return samples;
        };
    }
    if (source.kind == "tone")
        return [] { return std::vector<cfloat>(stretch, 1); };
    return {};
}

} // namespace gr::noncoherent
