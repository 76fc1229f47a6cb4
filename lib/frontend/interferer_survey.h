// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <gnuradio/noncoherent/front_end.h>

#include <cstddef>
#include <vector>

namespace gr::noncoherent {

/// Describes, for people, whatever stands 6 dB over the noise and the signal in a segment
/// of samples, strongest first. Two interferers are told apart if they differ in band, or
/// if they stand still and the antennas outnumber them.
/// @param signal    the wanted signal's power, summed over the antennas. With 0, a strong
///                  signal is listed too.
/// @param fft_size  the waveform's, whose subcarriers are the unit of frequency
std::vector<interferer_report>
describe_interferers(input_planes y, size_t length, double signal, size_t fft_size);

} // namespace gr::noncoherent
