// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <span>
#include <vector>

/// The phase that an oscillator's noise or offset adds to all carriers of an OFDM symbol.
namespace gr::noncoherent {

/// What one OFDM symbol says of its common phase a. The log-likelihood is
/// Re(known exp(-j a)) + Re(blind exp(-j M a)), for PSK of order M.
struct phase_evidence {
    cfloat known = 0;
    cfloat blind = 0;
};

/// One carrier's term of phase_evidence::blind. A PSK point x has the log-likelihood
/// Re(conj(x) metric).
cfloat blind_phase_evidence(cfloat metric, int order);

/// The likeliest phase of each symbol, as a phasor, if the phase takes a random walk with
/// this variance for each step, in square radians. Data fix a phase only to within a step
/// of the constellation; the walk and the known symbols settle the rest.
std::vector<cfloat> likeliest_phases(std::span<const phase_evidence> symbols,
                                     int order,
                                     double step_variance);

} // namespace gr::noncoherent
