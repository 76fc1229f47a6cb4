// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/zc_training.h>
#include <gnuradio/sync_block.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::noncoherent {

/// Estimates the taps from every user to every antenna, from zc_pilot_source's trainings.
///
/// In: N ports. An item is the `length` samples of the second copy of the pilot.
/// Out: for each, one item [user][antenna][tap].
/// Messages out, "statistics": for each item, a dictionary:
///   item         its number
///   zeta         for each user: the mean power of its least-squares taps, which is its
///                gain plus pilot contamination plus noise_power / length
///   power        for each user: zeta less the noise
///   noise_power  per sample, from the delays that no user has
///
/// The methods scale the least-squares taps:
///   "ls"       not at all
///   "mmse"     by gain / zeta, with `zetas` given
///   "mvue"     by gain / zeta, with zeta measured in each item
///   "learned"  each tap of each spatial eigenmode by a Wiener factor of its own, from
///              the delay profile and the covariance of the items so far
///
/// A pilot cannot tell its own user from one that shares it in another cell. Without
/// `gains`, there is taken to be no such contamination: the gain is zeta less the noise.
/// NaN and infinite samples count as zeros, and silence gives zeros.
class NONCOHERENT_API zc_channel_estimator : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<zc_channel_estimator>;

    /// \param length         see zc_pilot_length(); 0 takes the least that will do
    /// \param gains          each user's received power per tap, or one value for all
    /// \param zetas          likewise, for "mmse"
    /// \param averaged_taps  zeta is measured over the first so many taps; 0 for all
    /// \param memory         "learned" averages over about this many items
    static sptr make(int num_antennas,
                     int num_users,
                     int num_taps,
                     int length,
                     int root = 1,
                     const std::string& method = "mvue",
                     const std::vector<double>& gains = {},
                     const std::vector<double>& zetas = {},
                     int averaged_taps = 0,
                     int memory = 200);

    virtual int length() const = 0;

    /// Takes effect from the next item.
    virtual void set_gains(const std::vector<double>& gains,
                           const std::vector<double>& zetas = {}) = 0;
};

} // namespace gr::noncoherent
