// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/stream_view.h"
#include "support/bad_samples.h"

#include <algorithm>

namespace gr::noncoherent {

void stream_view::copy(int64_t position, size_t count, plane_buffer& to) const
{
    const size_t absent = std::clamp<int64_t>(begin - position, 0, count);
    const size_t known = std::clamp<int64_t>(end - position, absent, count);
    to.resize(planes.size(), count);
    for (size_t n = 0; n < planes.size(); ++n) {
        std::fill_n(to[n], absent, 0);
        if (known > absent)
            std::copy_n(at(n, position + absent), known - absent, to[n] + absent);
        std::fill(to[n] + known, to[n] + count, 0);
        zero_bad_samples(to[n], count);
    }
}

} // namespace gr::noncoherent
