// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fourier.h"

#include <gnuradio/noncoherent/waveform.h>

#include <complex>
#include <span>

namespace gr::noncoherent {

/// Limits a sample's magnitude to what a radio can send.
inline cfloat within_full_scale(cfloat sample)
{
    constexpr float most = 0.999f;
    return std::norm(sample) > most * most ? sample * (most / std::abs(sample)) : sample;
}

/// Symbols to samples: inverse FFT and cyclic prefix.
class ofdm_modulator
{
public:
    explicit ofdm_modulator(const waveform_settings& settings);

    /// `symbols` is [symbol][carrier], of unit mean power. Writes fft_size +
    /// cyclic_prefix samples for each symbol, at transmit_amplitude. The one sample in
    /// ten million that would exceed full scale is clipped.
    void modulate(std::span<const cfloat> symbols, cfloat* samples);

private:
    size_t d_size, d_prefix, d_carriers;
    fourier d_transform;
};

} // namespace gr::noncoherent
