// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/generator.h"
#include "support/samples.h"

#include <gnuradio/noncoherent/channel_settings.h>

#include <vector>

namespace gr::noncoherent {

/// What the array hears of one signal for each "input" emitter, with silence after them.
/// @param length  samples to return
plane_buffer through_channel(const waveform_settings& format,
                             const channel_settings& channel,
                             const std::vector<std::vector<cfloat>>& signals,
                             size_t length);

} // namespace gr::noncoherent
