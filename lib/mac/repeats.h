// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/cell_messages.h"

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <vector>

/// A stream of bytes that arrives whole and in order over frames that may not: selective
/// repeat. Frames are acknowledged, and the sender remembers which bytes each held. Lost
/// bytes can thus be cut anew for a frame of another size, after a change of rate.
///
/// Frames never overtake each other, so a frame is known to be lost as soon as a later
/// one is acknowledged. There is no timer.
namespace gr::noncoherent {

/// The most bytes from the first that has not arrived to the last that has been sent.
inline constexpr int64_t repeat_window = 1 << 19;

class repeat_sender
{
public:
    /// Adds to the end of the stream.
    void write(byte_view bytes);

    /// Bytes that wait to be sent, for the first time or again.
    size_t waiting() const;

    /// Those of the stream so far, and those at its start that have all arrived.
    int64_t written() const { return d_arrived + std::ssize(d_bytes); }
    int64_t arrived() const { return d_arrived; }

    /// Frames whose bytes had to be sent again.
    uint64_t repeats() const { return d_repeats; }

    /// The segments for the frame of `slot`, lost bytes first. With their headers they
    /// take at most `room` bytes. Slots must rise from call to call.
    std::vector<stream_segment> fill(int64_t slot, size_t room);

    void acknowledge(const acknowledgement& received, int64_t present_slot);

private:
    struct sent_range {
        int64_t slot, begin, end;
    };

    std::deque<uint8_t> d_bytes; ///< from d_arrived on
    int64_t d_arrived = 0;
    int64_t d_sent = 0;
    std::deque<sent_range> d_under_way;
    std::map<int64_t, int64_t> d_lost; ///< the end of each range, by its beginning
    uint64_t d_repeats = 0;
};

class repeat_receiver
{
public:
    /// Notes that the frame of a slot has arrived.
    void note_frame(int64_t slot);
    acknowledgement received() const;

    /// Takes any segment, and appends to `stream` the bytes that are now in order. What
    /// has arrived before, or lies beyond the window, is ignored.
    void add(const stream_segment& segment, byte_string& stream);

private:
    int64_t d_latest = 0;
    uint32_t d_frames = 0;

    int64_t d_next = 0; ///< the first byte that has not arrived
    /// From d_next on, as far as any has arrived; -1 for a byte that has not.
    std::deque<int16_t> d_early;
};

} // namespace gr::noncoherent
