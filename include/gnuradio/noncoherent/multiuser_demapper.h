// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/joint_constellation.h>
#include <gnuradio/sync_block.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// The combiner and the soft demapper alone, for use with a channel code of your own. It
/// takes the antennas to fade independently, and is told the powers; multiuser_decoder
/// needs neither.
///
/// In: N ports of `vlen` complex values. Each carrier is paired with itself an item ago.
/// Out: for each user, `vlen` x constellation.bits() LLRs, the most significant bit of a
/// label first. Positive means 0, and magnitudes reach 13.8. The first item gives zeros,
/// and so does a pair with a NaN or infinite sample.
class NONCOHERENT_API multiuser_demapper : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<multiuser_demapper>;

    /// \param noise_power  on one antenna and carrier
    /// \param powers       each user's, likewise; empty for 1 each
    /// \param metric       "exact", or "paper" for max-log in Gaussian interference
    static sptr make(const joint_constellation& constellation,
                     int num_antennas,
                     int vlen = 1,
                     double noise_power = 1,
                     const std::vector<double>& powers = {},
                     const std::string& metric = "exact");

    virtual void set_noise_power(double noise_power) = 0;
    virtual void set_powers(const std::vector<double>& powers) = 0;
};

} // namespace gr::noncoherent
