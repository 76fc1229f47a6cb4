// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/sample_store.h"

#include <algorithm>
#include <utility>

namespace gr::noncoherent {

void sample_store::restart(int64_t position)
{
    d_begin = d_end = position;
    for (size_t n = 0; n < d_storage.planes(); ++n)
        d_planes[n] = d_storage[n];
}

std::vector<cfloat*> sample_store::extend(size_t count)
{
    const size_t held = d_end - d_begin;
    if (d_storage.planes() == 0 ||
        d_planes[0] - d_storage[0] + held + count > d_storage.length()) {
        // With room for twice as much, each sample is moved about once.
        plane_buffer larger;
        if (d_storage.planes() == 0 || 2 * (held + count) > d_storage.length())
            larger.resize(d_planes.size(), 3 * (held + count));
        plane_buffer& target = larger.planes() > 0 ? larger : d_storage;
        for (size_t n = 0; n < d_planes.size(); ++n) {
            std::copy_n(d_planes[n], held, target[n]);
            d_planes[n] = target[n];
        }
        if (larger.planes() > 0)
            d_storage = std::move(larger);
    }
    d_end += count;
    return advanced(d_storage.out(), d_planes[0] - d_storage[0] + held);
}

void sample_store::drop_before(int64_t position)
{
    if (position >= d_end) {
        restart(position);
    } else if (position > d_begin) {
        d_planes = advanced(input_planes(d_planes), position - d_begin);
        d_begin = position;
    }
}

} // namespace gr::noncoherent
