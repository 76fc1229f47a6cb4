// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/channel_settings.h>

#include <vector>

namespace gr::noncoherent {

/// The bits, from 0 to 2, that a QPSK symbol carries to an ideal receiver: one that is
/// told every path, and has the best linear filter for each subcarrier. No receiver of
/// that kind decodes a code rate above half of this.
///
/// The paths are those that propagate() and array_channel draw from the same settings.
/// The first emitter is the signal, and each other one counts as Gaussian interference
/// on every subcarrier. Only paths, powers, skews and antenna gains count: the radios are
/// taken to be perfect, the interferers to be always on, and a fading channel to stay
/// as it starts.
///
/// Throws std::invalid_argument unless every emitter has one antenna and is of kind
/// "input", "link" or "noise".
NONCOHERENT_API double coherent_bound(const waveform& format,
                                      const channel_settings& channel);

/// The same for a channel that fades: the bound at each of `times`, which are in samples
/// from the start of its output. Leakage between subcarriers does not count.
NONCOHERENT_API std::vector<double> coherent_bounds(const waveform& format,
                                                    const std::vector<double>& times,
                                                    const channel_settings& channel);

} // namespace gr::noncoherent
