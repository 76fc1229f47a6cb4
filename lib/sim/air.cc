// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/air.h"
#include "channel/array_model.h"
#include "schemes/scheme.h"
#include "support/require.h"

#include <gnuradio/noncoherent/link_arrays.h>

#include <algorithm>
#include <string>
#include <vector>

namespace gr::noncoherent {
namespace {

std::vector<emitter> transmitters_of(const link_format& format)
{
    const int antennas = traits_of(format).antennas_per_transmitter;
    std::vector<emitter> emitters(make_encoder(format)->channels() / antennas);
    for (size_t k = 0; k < emitters.size(); ++k) {
        emitters[k].antennas = antennas;
        if (emitters.size() > 1)
            emitters[k].clusters[0].angle = 100.0 * k / (emitters.size() - 1) - 50;
    }
    return emitters;
}

} // namespace

plane_buffer through_channel(const waveform_settings& format,
                             const channel_settings& channel,
                             const std::vector<std::vector<cfloat>>& signals,
                             size_t length)
{
    array_model model(format, channel);
    require(model.inputs() == signals.size(),
            "the emitters of kind 'input' take " + std::to_string(model.inputs()) +
                " channels of samples, not " + std::to_string(signals.size()));
    plane_buffer heard(channel.num_antennas, length);
    constexpr size_t piece = 8192;
    std::vector<size_t> taken(signals.size());
    std::vector<cfloat> samples;
    for (size_t done = 0; done < length; done += piece) {
        const size_t count = std::min(piece, length - done);
        for (size_t i = 0; i < signals.size(); ++i) {
            samples.assign(model.input(i).shortfall(count), 0);
            const size_t there = std::min(samples.size(), signals[i].size() - taken[i]);
            std::copy_n(signals[i].begin() + taken[i], there, samples.begin());
            taken[i] += there;
            model.input(i).push(samples);
        }
        model.read(count, advanced(heard.out(), done));
    }
    return heard;
}

sample_array propagate(const link_format& format,
                       const sample_view& samples,
                       const channel_settings& channel)
{
    channel_settings whole = channel;
    if (std::ranges::count(channel.emitters, "input", &emitter::kind) == 0) {
        whole.emitters = transmitters_of(format);
        append(whole.emitters, channel.emitters);
    }
    const size_t tail = array_model(waveform_of(format).settings(), whole).tail(0);
    sample_array signals;
    for (const cfloat* row : samples.rows)
        signals.emplace_back(row, row + samples.length);
    const plane_buffer heard = through_channel(waveform_of(format).settings(), whole,
                                               signals, samples.length + tail);
    signals.clear();
    for (const cfloat* plane : heard.in())
        signals.emplace_back(plane, plane + heard.length());
    return signals;
}

} // namespace gr::noncoherent
