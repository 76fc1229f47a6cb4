// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "schemes/multiuser/dpsk_layout.h"
#include "schemes/multiuser/pair_demapper.h"

#include <functional>
#include <vector>

namespace gr::noncoherent {

/// Writes each antenna's `count` symbols from `first`, in the order of a dpsk_layout. It
/// is asked for one patch at a time, so a long burst on a large array is never held
/// whole.
using patch_reader = std::function<void(size_t first, size_t count, output_planes out)>;

/// What the joint receiver has learnt of a burst. Powers are per antenna and symbol.
struct channel_estimate {
    bool steady = false; ///< whether it comes from a block_fading_model
    std::vector<double> powers;
    std::vector<double> rotations; ///< that offsets add to each step, in turns
    std::vector<double> sinr;      ///< after combining
    double noise = 0;

    /// |h_j^H h_k| / (|h_j| |h_k|) for the two users most alike, as the RMS over the
    /// patches. Only a block_fading_model measures it.
    double cross_term = 0;
};

/// One way to model a burst's channel, and so to score its symbol pairs.
class fading_model
{
public:
    virtual ~fading_model() = default;

    /// Learns the model from the pilots alone, and scores the pairs.
    virtual void train(pair_demapper& demapper) = 0;

    /// Learns it again from the demapper's soft steps, and scores the pairs anew.
    virtual void retrain(pair_demapper& demapper) = 0;

    /// Whether train() found the user's pilots.
    bool hears(size_t user) const { return d_pilot_snr[user] > least_pilot_snr; }

    virtual channel_estimate estimate() const = 0;

protected:
    /// A silent user passes this in one frame of 160,000.
    static constexpr double least_pilot_snr = 12;

    /// The power of each user's correlation with its pilots, over that of chance. For a
    /// silent user it exceeds t with probability exp(-t).
    std::vector<double> d_pilot_snr;
};

} // namespace gr::noncoherent
