// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/code_design.h"

#include <gnuradio/noncoherent/simulation.h>

namespace gr::noncoherent {

/// simulate_fading() with any code, for trying out designs.
trial_results simulate_fading(const fading_experiment& experiment,
                              const code_design& design,
                              const trial_range& trials);

} // namespace gr::noncoherent
