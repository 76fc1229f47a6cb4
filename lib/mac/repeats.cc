// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/repeats.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr int acknowledged_frames = 32;

} // namespace

void repeat_sender::write(byte_view bytes)
{
    d_bytes.insert(d_bytes.end(), bytes.begin(), bytes.end());
}

size_t repeat_sender::waiting() const
{
    size_t count = written() - d_sent;
    for (const auto& [begin, end] : d_lost)
        count += end - begin;
    return count;
}

std::vector<stream_segment> repeat_sender::fill(int64_t slot, size_t room)
{
    std::vector<stream_segment> segments;
    // Sends as much of a range as there is room for, and returns where that ends.
    const auto send = [&](int64_t begin, int64_t end) {
        end = std::min<int64_t>(end, begin + room - stream_segment::header_bytes);
        const auto first = d_bytes.begin() + (begin - d_arrived);
        segments.push_back(
            {0,
             static_cast<uint32_t>(begin % (1 << stream_segment::offset_bits)),
             {first, first + (end - begin)}});
        d_under_way.push_back({slot, begin, end});
        room -= stream_segment::header_bytes + (end - begin);
        return end;
    };
    while (!d_lost.empty() && room > stream_segment::header_bytes) {
        auto range = d_lost.extract(d_lost.begin());
        range.key() = send(range.key(), range.mapped());
        if (range.key() < range.mapped())
            d_lost.insert(std::move(range));
    }
    const int64_t allowed = std::min(written(), d_arrived + repeat_window);
    if (d_sent < allowed && room > stream_segment::header_bytes)
        d_sent = send(d_sent, allowed);
    return segments;
}

void repeat_sender::acknowledge(const acknowledgement& received, int64_t present_slot)
{
    if (received.frames == 0)
        return;
    const int64_t latest = unwrapped(received.slot, 16, present_slot);
    for (int64_t counted = -1; !d_under_way.empty() && d_under_way.front().slot <= latest;
         d_under_way.pop_front()) {
        const auto [slot, begin, end] = d_under_way.front();
        const int64_t age = latest - slot;
        if (age < acknowledged_frames && (received.frames >> age & 1))
            continue;
        d_lost.emplace(begin, end);
        d_repeats += std::exchange(counted, slot) == slot ? 0 : 1;
    }

    int64_t first_open = d_lost.empty() ? d_sent : d_lost.begin()->first;
    for (const sent_range& range : d_under_way)
        first_open = std::min(first_open, range.begin);
    d_bytes.erase(d_bytes.begin(), d_bytes.begin() + (first_open - d_arrived));
    d_arrived = first_open;
}

void repeat_receiver::note_frame(int64_t slot)
{
    const int64_t step = slot - d_latest;
    d_frames = (step >= 0 && step < acknowledged_frames ? d_frames << step : 0) | 1;
    d_latest = slot;
}

acknowledgement repeat_receiver::received() const
{
    return {static_cast<uint16_t>(d_latest), d_frames};
}

void repeat_receiver::add(const stream_segment& segment, byte_string& stream)
{
    const int64_t begin =
        unwrapped(segment.offset, stream_segment::offset_bits, d_next) - d_next;
    const int64_t end = begin + std::ssize(segment.bytes);
    if (end <= 0 || end > repeat_window)
        return;
    d_early.resize(std::max<size_t>(d_early.size(), end), -1);
    const int64_t old = std::max<int64_t>(0, -begin);
    std::copy(segment.bytes.begin() + old, segment.bytes.end(),
              d_early.begin() + (begin + old));

    const auto gap = std::ranges::find(d_early, -1);
    stream.insert(stream.end(), d_early.begin(), gap);
    d_next += gap - d_early.begin();
    d_early.erase(d_early.begin(), gap);
}

} // namespace gr::noncoherent
