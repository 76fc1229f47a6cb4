// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/fading_model.h"

namespace gr::noncoherent {

/// A user's SINR after ideal combining, from its known steps alone.
/// @param rotation  what its offsets add to each step, in turns
double pilot_sinr(const dpsk_layout& layout,
                  size_t user,
                  double rotation,
                  size_t antennas,
                  const patch_reader& read);

} // namespace gr::noncoherent
