// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/channel_settings.h>

/// From seconds, hertz and km/h to samples. A sample rate or a frequency of 0 is unknown;
/// each function throws std::invalid_argument if it needs that one.
namespace gr::noncoherent {

inline constexpr double fastest_kmh = 2000;

/// When a cluster's first ray arrives, in samples.
double first_delay(const cluster& paths, double sample_rate);

/// The largest Doppler shift of an emitter's paths, in turns per sample.
double
doppler_turns(const emitter& source, int fft_size, double sample_rate, double frequency);

} // namespace gr::noncoherent
