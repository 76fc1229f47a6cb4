// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/samples.h"

#include <cstdint>

namespace gr::noncoherent {

/// The part of a multi-antenna stream that is at hand. Positions count samples from the
/// start of the stream.
struct stream_view {
    input_planes planes;
    int64_t begin; ///< the position of planes[n][0]
    int64_t end;
    bool more = false; ///< whether the stream goes on beyond `end`

    const cfloat* at(size_t plane, int64_t position) const
    {
        return planes[plane] + (position - begin);
    }

    /// Copies `count` samples from `position` on. Bad samples, and those outside the
    /// view, become zeros.
    void copy(int64_t position, size_t count, plane_buffer& to) const;
};

} // namespace gr::noncoherent
