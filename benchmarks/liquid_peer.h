// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <benchmark/benchmark.h>

namespace gr::noncoherent {

/// Times liquid-dsp's OFDM receiver with our FFT, prefix and payload: one antenna, QPSK,
/// no code, one core, from an array in memory. An item is one sample.
void liquid_dsp(benchmark::State& state);

} // namespace gr::noncoherent
