// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/api.h>
#include <gnuradio/sync_block.h>

#include <memory>

namespace gr::noncoherent {

/// Detects differential PSK along time, on each carrier, over all antennas.
///
/// In: `num_inputs` ports of `vlen` complex samples.
/// Out 0: `vlen` values, the mean over the inputs of conj(y[n - 1]) y[n]. They are 0 for
/// the first item, and wherever a NaN or infinite sample is involved.
///
/// Out 1, optional: `vlen` x log2(order) floats, max-log LLRs that are positive for 0. A
/// phase advance of 2 pi m / order carries the Gray code m ^ (m >> 1), most significant
/// bit first. They are in the units of out 0, not scaled by the noise.
class NONCOHERENT_API differential_demod : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<differential_demod>;

    /// `order` is 2, 4 or 8.
    static sptr make(int num_inputs, int vlen, int order = 4);
};

} // namespace gr::noncoherent
