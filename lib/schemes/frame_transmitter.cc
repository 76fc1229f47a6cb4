// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/frame_transmitter.h"

#include <algorithm>
#include <utility>

namespace gr::noncoherent {

frame_transmitter::frame_transmitter(const waveform& frame,
                                     std::shared_ptr<frame_encoder> encoder)
    : d_frame_samples(frame.frame_samples()),
      d_encoder(std::move(encoder)),
      d_modulator(frame.settings())
{
}

void frame_transmitter::modulate(const frame_contents& contents, output_planes samples)
{
    d_encoder->encode(contents, [&](size_t channel, std::span<const cfloat> symbols) {
        if (symbols.empty())
            std::fill_n(samples[channel], d_frame_samples, 0);
        else
            d_modulator.modulate(symbols, samples[channel]);
    });
}

sample_array
frame_transmitter::burst(std::span<const frame_contents> frames, size_t lead, size_t tail)
{
    sample_array samples(d_encoder->channels());
    std::vector<cfloat*> starts;
    for (auto& channel : samples) {
        channel.resize(lead + frames.size() * d_frame_samples + tail);
        starts.push_back(channel.data() + lead);
    }
    for (size_t f = 0; f < frames.size(); ++f)
        modulate(frames[f], advanced(output_planes(starts), f * d_frame_samples));
    return samples;
}

} // namespace gr::noncoherent
