// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>

namespace gr::noncoherent {

ofdm_modulator::ofdm_modulator(const waveform_settings& s)
    : d_size(s.fft_size),
      d_prefix(s.cyclic_prefix),
      d_carriers(s.carriers),
      d_transform(d_size, fourier::backward)
{
}

void ofdm_modulator::modulate(std::span<const cfloat> symbols, cfloat* samples)
{
    const size_t half = d_carriers / 2;
    const float scale = transmit_amplitude / std::sqrt(static_cast<float>(d_carriers));
    for (size_t at = 0; at < symbols.size();
         at += d_carriers, samples += d_prefix + d_size) {
        cfloat* bins = d_transform.input();
        std::fill_n(bins, d_size, 0);
        std::copy_n(&symbols[at], half, bins + d_size - half);
        std::copy_n(&symbols[at + half], half, bins + 1);
        const cfloat* body = d_transform.run();
        for (size_t n = 0; n < d_size; ++n)
            samples[d_prefix + n] = within_full_scale(body[n] * scale);
        std::copy_n(samples + d_size, d_prefix, samples);
    }
}

} // namespace gr::noncoherent
