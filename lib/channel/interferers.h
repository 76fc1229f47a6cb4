// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <functional>

namespace gr::noncoherent {

/// Gives the next stretch of an endless signal at each call.
using signal_source = std::function<std::vector<cfloat>()>;

/// The signal of a "link", "noise" or "tone" emitter, as strong as a signal of unit
/// power. Empty for an "input".
signal_source
make_interferer(const emitter& source, const waveform_settings& format, generator random);

} // namespace gr::noncoherent
