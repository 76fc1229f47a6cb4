// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

namespace gr::noncoherent {

/// All that a pair of symbols says when the antennas fade independently and the channel
/// lasts no longer than the pair.
class pair_statistics
{
public:
    /// Zeros for `pairs`, rounded up to a multiple of kernels::lanes.
    void reset(size_t pairs, size_t antennas);

    /// Measures `count` pairs into the places from `first`, which must still be zero. A
    /// pair with a bad sample, or with a symbol of zeros, stays zero: it is erased.
    void measure(input_planes before, input_planes now, size_t first, size_t count);

    size_t antennas() const { return d_antennas; }

    /// The paper's combiner (4): the mean over the antennas of conj(before) now.
    cfloat* products() { return d_planes[0]; }
    const cfloat* products() const { return d_planes[0]; }

    /// The mean of |before|^2 + |now|^2, in the real part.
    cfloat* energies() { return d_planes[1]; }
    const cfloat* energies() const { return d_planes[1]; }

    bool erased(size_t pair) const { return energies()[pair].real() == 0; }

    /// The products, then the energies.
    input_planes features() const { return d_planes.in(); }

private:
    plane_buffer d_planes;
    size_t d_antennas = 0;
};

} // namespace gr::noncoherent
