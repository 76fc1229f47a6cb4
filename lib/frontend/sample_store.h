// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/stream_view.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::noncoherent {

/// A stretch of a multi-antenna stream that grows at its end and is dropped at its start.
class sample_store
{
public:
    explicit sample_store(size_t antennas) : d_planes(antennas) {}

    /// Empties the store, and moves it to a position.
    void restart(int64_t position);

    /// Adds `count` samples at the end, and returns where to write them.
    std::vector<cfloat*> extend(size_t count);
    void drop_before(int64_t position);

    int64_t begin() const { return d_begin; }
    int64_t end() const { return d_end; }
    stream_view view() const { return {d_planes, d_begin, d_end}; }

private:
    plane_buffer d_storage;
    std::vector<const cfloat*> d_planes; ///< at d_begin
    int64_t d_begin = 0, d_end = 0;
};

} // namespace gr::noncoherent
