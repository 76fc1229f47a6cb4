// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "diagnosis/excerpts.h"

#include <gnuradio/noncoherent/waveform.h>

#include <optional>
#include <string>
#include <vector>

/// Finding a signal whose rate or centre is not the capture's.
namespace gr::noncoherent {

/// The bands of the capture's spectrum that hold OFDM symbols of this waveform's shape,
/// at any rate down to a hundredth of the capture's. The rhythm of the cyclic prefix
/// gives the rate, and the band gives the centre as nearly as a carrier search needs.
/// Since people choose round rates, each band is offered at those nearby first. Each
/// reading has one place.
std::vector<reading> other_tunings(const reading& ours, const waveform& frame);

/// Moves the centre by a carrier offset that was measured, to a round number of hertz.
reading centred(reading how, double subcarriers, const waveform& frame);

/// The options that give rx this tuning in place of `given`.
std::string tuning_advice(const reading& how, const tuning& given);

} // namespace gr::noncoherent
