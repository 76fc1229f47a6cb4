// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/stream_pieces.h"

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>

namespace gr::noncoherent {

/// How a piece follows on those before it.
struct stream_step {
    bool repeated = false; ///< its place has been passed, and it is not to be delivered
    /// The bytes that are missing before it. Nothing if it joins on, and 0 if the sender
    /// has started again and nothing is missing.
    std::optional<uint64_t> lost = {};
};

/// Follows the offsets of a stream, and tells a loss, a repeated frame and a sender's
/// restart apart.
///
/// A piece from before the present offset is a repeat if it equals a recent one, or lies
/// in a recent loss. Any other begins a new stream. So does every piece at offset 0,
/// since nothing on the air tells a repeated first frame from a short message sent twice.
class stream_tracker
{
public:
    static constexpr size_t remembered_pieces = 4096;

    /// A loss further back than this many bytes is not recent. Otherwise one piece with a
    /// huge offset would make a repeat of the whole stream after it.
    static constexpr uint64_t recent_bytes = 1 << 20;

    stream_step add(const stream_piece& piece);

private:
    struct extent {
        uint64_t begin, end;
        uint32_t checksum;

        bool operator==(const extent&) const = default;
    };

    bool is_repeat(const extent& piece) const;

    std::deque<extent> d_recent; ///< in the order of their offsets
    uint64_t d_expected = 0;
    uint64_t d_interrupted = 0; ///< the offset that the last piece jumped from, or 0
};

} // namespace gr::noncoherent
