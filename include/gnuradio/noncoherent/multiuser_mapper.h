// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/noncoherent/joint_constellation.h>
#include <gnuradio/sync_block.h>

#include <memory>

namespace gr::noncoherent {

/// One user's DPSK: x[n] = x[n-1] step[n] on each carrier, from x[-1] = 1.
///
/// In: `vlen` bytes, each a label in its low constellation.bits() bits.
/// Out: `vlen` complex values of unit magnitude.
class NONCOHERENT_API multiuser_mapper : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<multiuser_mapper>;

    static sptr make(const joint_constellation& constellation, int user, int vlen = 1);
};

} // namespace gr::noncoherent
