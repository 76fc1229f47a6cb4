// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/noncoherent/api.h>

#include <memory>

namespace gr::noncoherent {

/// Projects N antennas on the L strongest eigenvectors of their covariance, in B
/// subbands.
///
/// In: ports 0 to N - 1 of `vlen` complex samples, and on port N one covariance for each
/// `window` of them, from a covariance_estimator with the same arguments.
/// Out: L ports of u_l^H y, strongest first. Each u_l has unit norm, and the phase
/// nearest to that of the last window's. Port 0's tags go to every output. Messages out,
/// "telemetry", for each window: "eigenvalues" (B x N, largest first), "weights" (B x L x
/// N, the u_l), and "gain" and "gain_db" (B; the beamforming gain N (lambda_1 + ... +
/// lambda_L) / trace, or 0 for silence).
///
/// A singular covariance is fine; one that is not finite counts as zero. An output that a
/// NaN or infinite sample touches is 0.
class NONCOHERENT_API eigen_projector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<eigen_projector>;

    static sptr
    make(int num_antennas, int num_modes, int vlen, int window, int subbands = 1);
};

} // namespace gr::noncoherent
