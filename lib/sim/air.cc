// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/air.h"
#include "channel/array_model.h"
#include "support/require.h"

namespace gr::noncoherent {

plane_buffer through_channel(const waveform_settings& format,
                             const channel_settings& channel,
                             const std::vector<std::vector<cfloat>>& signals,
                             size_t length)
{
    array_model model(format, channel);
    require_range("the number of emitters of kind 'input'", model.inputs(),
                  signals.size(), signals.size());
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

} // namespace gr::noncoherent
