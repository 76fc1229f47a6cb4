// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/scheme.h"

/// The formats that a sender may have used in place of the receiver's, for diagnosis.
namespace gr::noncoherent {

/// The same scheme and options on each preset and, unless the preamble is known to be
/// right, with each link id.
guess_list other_waveforms(const link_format& ours, bool same_preamble);

} // namespace gr::noncoherent
