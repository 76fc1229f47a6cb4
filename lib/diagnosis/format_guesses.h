// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/scheme.h"

#include <vector>

/// The formats that a sender may have used in place of the receiver's, for diagnosis.
namespace gr::noncoherent {

/// The same scheme and options on each preset and, unless the preamble is known to be
/// right, with each link id.
guess_list other_waveforms(const link_format& ours, bool same_preamble);

/// The same scheme, options and frame at each usual code rate.
guess_list other_code_rates(const link_format& ours);

/// Our waveform, and then each preset whose symbols have another length or prefix.
std::vector<waveform> symbol_shapes(const waveform& ours);

} // namespace gr::noncoherent
