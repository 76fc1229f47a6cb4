// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/tdd_format.h>

#include <optional>

namespace gr::noncoherent {

/// The frame that stands for order 16, and nothing for another order. Sixteen phases
/// would need 4 dB more than 16-QAM, and a channel that good can be measured. So the
/// frame is that of the tdd scheme with one user.
std::optional<tdd_format> coherent_form(waveform_settings settings);

} // namespace gr::noncoherent
