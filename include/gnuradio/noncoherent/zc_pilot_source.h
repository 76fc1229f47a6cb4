// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/zc_training.h>
#include <gnuradio/sync_block.h>

#include <memory>

namespace gr::noncoherent {

/// Trainings for zc_channel_estimator: a Zadoff-Chu pilot sent twice, so that the second
/// copy has passed through the channel cyclically.
///
/// Out: one port of samples for each user, of magnitude 1. User k's pilot is the root
/// delayed cyclically by k x num_taps. A training is 2 x length() samples and then `gap`
/// zeros, and its first sample has the tag "training", which counts from 0.
class NONCOHERENT_API zc_pilot_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<zc_pilot_source>;

    /// \param length  see zc_pilot_length(); 0 takes the least that will do
    /// \param repeat  how many trainings to send; 0 for no end
    static sptr make(int num_users,
                     int num_taps,
                     int length = 0,
                     int root = 1,
                     int gap = 0,
                     int repeat = 0);

    virtual int length() const = 0;
};

} // namespace gr::noncoherent
