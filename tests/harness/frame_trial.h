// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/noise.h"
#include "ofdm/preamble.h"
#include "schemes/scheme.h"
#include "support/generator.h"

#include <algorithm>
#include <any>
#include <cmath>
#include <complex>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

/// A channel as a decoder sees it, after the FFT.
struct frame_channel {
    double snr_db = 10;      ///< of each sent channel, summed over the antennas
    double delay_spread = 0; ///< of 12 echoes, in samples; 0 for one ray
    double doppler = 0;      ///< the largest shift of an echo, in subcarriers
    double linewidth = 0;    ///< of the oscillator, in subcarriers; as common phase only
    uint64_t seed = 0;       ///< other than 0 gives every frame the same channel
};

/// Sends random frames of any scheme straight to its decoder, with no synchroniser.
class frame_trial
{
public:
    frame_trial(const link_format& format,
                size_t antennas,
                receiver_settings settings = {})
        : d_frame(waveform_of(format)),
          d_encoder(make_encoder(format)),
          d_decoder(make_decoder(format, antennas, std::move(settings))),
          d_heard(antennas, d_frame.frame_elements())
    {
    }

    /// Of the last frame: the SNR at which a receiver that knew the channel would see
    /// each resource element of the last channel sent.
    std::vector<double> element_snr;

    const frame_decoder& decoder() const { return *d_decoder; }

    /// A user counts as decoded only if its content is right.
    frame_result run(const frame_channel& channel, generator& random)
    {
        frame_contents contents;
        for (const size_t bytes : d_encoder->content_bytes())
            contents.emplace_back(random_bytes(bytes, random));
        for (cfloat* y : d_heard.out()) {
            std::fill_n(y, d_heard.length(), 0);
            kernels::add_noise(random.next(), 0, 1, {y, d_heard.length()});
        }
        generator fixed(channel.seed);
        d_encoder->encode(contents, [&](size_t, std::span<const cfloat> symbols) {
            add(symbols, channel, channel.seed != 0 ? fixed : random);
        });
        d_decoder->learn(d_memory);
        frame_result result = d_decoder->decode(d_heard.in(), false);
        for (user_result& own : result.users)
            own.crc_ok = own.crc_ok && own.content == contents[own.user];
        return result;
    }

    /// How many of `frames` fail.
    int losses(const frame_channel& channel, int frames, uint64_t seed = 1)
    {
        generator random(seed);
        int lost = 0;
        for (int f = 0; f < frames; ++f)
            lost += run(channel, random).ok() ? 0 : 1;
        return lost;
    }

private:
    void add(std::span<const cfloat> x, const frame_channel& channel, generator& random)
    {
        const waveform_settings& s = d_frame.settings();
        const size_t carriers = s.carriers, antennas = d_heard.planes();
        const double duration = 1.0 * d_frame.symbol_samples() / s.fft_size;
        plane_buffer h(antennas, x.size());
        std::vector<cfloat> ramp(carriers);
        for (int echo = 0; echo < (channel.delay_spread > 0 ? 12 : 1); ++echo) {
            const double delay =
                channel.delay_spread * (std::min(random.exponential(), 4.0) - 1);
            const double shift = channel.doppler * std::cos(two_pi * random.uniform());
            for (size_t k = 0; k < carriers; ++k)
                ramp[k] = phasor(-delay * carrier_frequency(k, carriers) / s.fft_size);
            for (cfloat* plane : h.out()) {
                cfloat gain = phasor(random.uniform());
                for (size_t at = 0; at < x.size(); gain *= phasor(shift * duration))
                    for (const cfloat turn : ramp)
                        plane[at++] += gain * turn;
            }
        }
        element_snr.assign(x.size(), 0);
        for (const cfloat* plane : h.in())
            for (size_t i = 0; i < x.size(); ++i)
                element_snr[i] += std::norm(plane[i]);
        const double power = from_db(channel.snr_db) * x.size() /
                             std::reduce(element_snr.begin(), element_snr.end());
        for (double& snr : element_snr)
            snr *= power;

        cfloat common = std::sqrt(power);
        for (size_t at = 0; at < x.size(); at += carriers) {
            common *= phasor(std::sqrt(2 * channel.linewidth * duration / two_pi) *
                             random.gaussian().real());
            for (size_t n = 0; n < antennas; ++n)
                for (size_t i = at; i < at + carriers; ++i)
                    d_heard[n][i] += common * h[n][i] * x[i];
        }
    }

    waveform d_frame;
    std::unique_ptr<frame_encoder> d_encoder;
    std::unique_ptr<frame_decoder> d_decoder;
    std::any d_memory;
    plane_buffer d_heard;
};

} // namespace gr::noncoherent
