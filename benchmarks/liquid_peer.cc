// SPDX-License-Identifier: GPL-3.0-or-later
#include "liquid_peer.h"
#include "cores.h"
#include "flowgraphs.h"
#include "scenes.h"
#include "support/bad_samples.h"
#include "support/bytes.h"
#include "support/generator.h"

#include <complex> // first, so that liquid-dsp takes its type

#include <liquid/liquid.h>

#include <array>
#include <cmath>
#include <vector>

namespace gr::noncoherent {
namespace {

std::vector<cfloat> liquid_frames(const waveform& format, size_t frames)
{
    const waveform_settings& s = format.settings();
    ofdmflexframegenprops_s plain{LIQUID_CRC_32, LIQUID_FEC_NONE, LIQUID_FEC_NONE,
                                  LIQUID_MODEM_QPSK};
    ofdmflexframegen sender =
        ofdmflexframegen_create(s.fft_size, s.cyclic_prefix, 0, nullptr, &plain);
    generator random(1);
    std::vector<cfloat> samples, symbol(format.symbol_samples());
    for (size_t f = 0; f < frames; ++f) {
        const std::array<unsigned char, 8> header{};
        const byte_string payload = random_bytes(format.payload_bytes(), random);
        ofdmflexframegen_assemble(sender, header.data(), payload.data(), payload.size());
        for (bool last = false; !last; append(samples, symbol))
            last = ofdmflexframegen_write(sender, symbol.data(), symbol.size());
    }
    ofdmflexframegen_destroy(sender);
    const float gain = transmit_amplitude *
                       std::sqrt(samples.size() / energy(samples.data(), samples.size()));
    for (cfloat& sample : samples)
        sample *= gain;
    return samples;
}

size_t liquid_packets(const waveform& format, std::vector<cfloat>& heard)
{
    const framesync_callback count = [](unsigned char*, int, unsigned char*, unsigned,
                                        int valid, framesyncstats_s, void* packets) {
        *static_cast<size_t*>(packets) += valid ? 1 : 0;
        return 0;
    };
    size_t packets = 0;
    ofdmflexframesync receiver = ofdmflexframesync_create(format.settings().fft_size,
                                                          format.settings().cyclic_prefix,
                                                          0, nullptr, count, &packets);
    ofdmflexframesync_execute(receiver, heard.data(), heard.size());
    ofdmflexframesync_destroy(receiver);
    return packets;
}

/// Noise alone, which is the channel that suits the peer best.
sample_array with_noise(const sample_array& sent, double snr_db)
{
    channel_settings channel{1, snr_db};
    channel.emitters[0].clusters = room("sight");
    return propagate(waveform(), sent, channel);
}

struct liquid_scene {
    static constexpr size_t frames = 256;
    double threshold_db, our_threshold_db;
    sample_array heard;
};

liquid_scene make_liquid_scene(const waveform& format)
{
    constexpr size_t tried = 20;
    const sample_array theirs{liquid_frames(format, tried)},
        ours = full_frames(format, tried);
    const double threshold = find_threshold_db([&](double snr_db) {
        return 1.0 * liquid_packets(format, with_noise(theirs, snr_db)[0]) / tried;
    });
    const double our_threshold = find_threshold_db([&](double snr_db) {
        return 1.0 * packets_in(receive(format, with_noise(ours, snr_db))) / tried;
    });
    return {threshold, our_threshold,
            with_noise({liquid_frames(format, liquid_scene::frames)}, threshold + 3)};
}

} // namespace

void liquid_dsp(benchmark::State& state)
{
    const waveform format;
    static liquid_scene scene = make_liquid_scene(format);
    sample_array& heard = scene.heard;
    state.counters["threshold_db"] = scene.threshold_db;
    state.counters["our_threshold_db"] = scene.our_threshold_db;
    const only_cores one(1);
    while (state.KeepRunning()) {
        const auto start = wall_clock::now();
        state.counters["arrived"] =
            1.0 * liquid_packets(format, heard[0]) / liquid_scene::frames;
        state.SetIterationTime(seconds_since(start));
    }
    state.SetItemsProcessed(state.iterations() * heard[0].size());
}

} // namespace gr::noncoherent
