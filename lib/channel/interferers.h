// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <functional>
#include <vector>

namespace gr::noncoherent {

/// Gives the next stretch of an endless signal at each call.
using signal_source = std::function<std::vector<cfloat>()>;

/// The signal of an emitter that makes its own, as strong as a signal of unit power and
/// before its carrier offset. Empty for an "input".
signal_source
make_interferer(const emitter& source, const waveform_settings& format, generator random);

/// The mean square of that signal.
double interferer_power(const emitter& source, const waveform_settings& format);

/// The frequencies at which an emitter's power is stated, in subcarriers from its
/// carrier.
std::vector<double> emitter_band(const emitter& source, const waveform_settings& format);

} // namespace gr::noncoherent
