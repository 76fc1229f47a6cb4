// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/stream_tracker.h"

#include <algorithm>
#include <iterator>

namespace gr::noncoherent {

bool stream_tracker::is_repeat(const extent& piece) const
{
    const auto next = std::ranges::lower_bound(d_recent, piece.begin, {}, &extent::begin);
    if (piece.begin == 0 || next == d_recent.end())
        return false;
    return *next == piece ||
           (next != d_recent.begin() && std::prev(next)->end <= piece.begin &&
            piece.end <= next->begin && d_expected - piece.begin <= recent_bytes);
}

stream_step stream_tracker::add(const stream_piece& piece)
{
    const extent own{piece.offset, piece.offset + piece.data.size(),
                     checksum(piece.data)};
    if (is_repeat(own))
        return {.repeated = true};

    // If the stream goes on where it was, the last piece was a stray and no restart.
    const bool resumes = own.begin > 0 && own.begin == d_interrupted;
    stream_step step;
    if (own.begin < d_expected)
        d_recent.clear();
    if (own.begin != d_expected && !resumes)
        step.lost = own.begin < d_expected ? own.begin : own.begin - d_expected;
    d_interrupted = step.lost ? d_expected : 0;
    d_expected = own.end;
    if (d_recent.size() == remembered_pieces)
        d_recent.pop_front();
    d_recent.push_back(own);
    return step;
}

} // namespace gr::noncoherent
