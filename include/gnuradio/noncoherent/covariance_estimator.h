// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/sync_decimator.h>

#include <memory>

namespace gr::noncoherent {

/// Estimates the spatial covariance of N antennas, in B subbands.
///
/// In: N ports of `vlen` complex samples. Subband b holds carriers [b vlen / B,
/// (b + 1) vlen / B).
/// Out: for each `window` items, one item of B x N x N complex values, row-major: the
/// mean of y_i conj(y_j), times 1 - forgetting, plus forgetting times the last output.
/// The first output, and the first after a reset, is the plain mean. Messages in,
/// "command": a dictionary or pair with "forgetting" (a number) or "reset".
///
/// NaN and infinite samples count as zero, so they never reach the running average.
class NONCOHERENT_API covariance_estimator : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<covariance_estimator>;

    static sptr make(int num_antennas,
                     int vlen,
                     int window,
                     int subbands = 1,
                     double forgetting = 0.0);

    /// From 0 to 1; 1 freezes the estimate.
    virtual void set_forgetting(double forgetting) = 0;
    virtual double forgetting() const = 0;

    /// Drops the running average.
    virtual void reset() = 0;
};

} // namespace gr::noncoherent
