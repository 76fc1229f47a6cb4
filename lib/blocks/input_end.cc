// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/input_end.h"

#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/thread/thread.h>

#include <algorithm>
#include <limits>

namespace gr::noncoherent {

std::optional<int> items_until_end(const block_detail_sptr& detail)
{
    int fewest = std::numeric_limits<int>::max();
    std::optional<int> left;
    for (int port = 0; port < detail->ninputs(); ++port) {
        const buffer_reader_sptr input = detail->input(port);
        const gr::thread::scoped_lock lock(*input->mutex());
        const bool ended = input->done(); // first, or items could come in between
        const int items = input->items_available();
        fewest = std::min(fewest, items);
        if (ended)
            left = std::min(left.value_or(items), items);
    }
    return left == fewest ? left : std::nullopt;
}

} // namespace gr::noncoherent
