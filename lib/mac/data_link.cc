// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/data_link.h"
#include "support/require.h"

#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

/// Before each packet in a stream: its kind, and its length.
constexpr size_t packet_prefix_bytes = 3;

} // namespace

void data_link::send(byte_view packet, double now)
{
    require_range("the length of a packet", packet.size(), 1, max_link_packet_bytes);
    d_queue.push({packet_kind::user, {packet.begin(), packet.end()}}, now);
}

size_t data_link::prepare(double now)
{
    if (auto probe = d_tester.probe(now))
        d_queue.push(std::move(*probe), now);
    d_queue.expire(now);
    return d_tester.loads() ? repeat_window
                            : d_sender.waiting() + d_queue.bytes() +
                                  packet_prefix_bytes * d_queue.packets();
}

void data_link::write(const link_packet& packet)
{
    byte_string prefix{static_cast<uint8_t>(packet.kind)};
    append_number(prefix, packet.bytes.size(), 2);
    d_sender.write(prefix);
    d_sender.write(packet.bytes);
    d_under_way.push_back({d_sender.written(), packet.bytes.size()});
}

/// A packet leaves the queue only for the frame that it starts in, so that it can be
/// dropped until then.
std::vector<stream_segment> data_link::fill(int64_t slot, size_t room, double now)
{
    while (d_sender.waiting() + stream_segment::header_bytes < room &&
           d_sender.written() - d_sender.arrived() < repeat_window) {
        if (const auto packet = d_queue.pop(now))
            write(*packet);
        else if (d_tester.loads())
            write(link_tester::load_packet());
        else
            break;
    }
    std::vector<stream_segment> segments = d_sender.fill(slot, room);
    for (stream_segment& segment : segments)
        segment.terminal = d_terminal;
    return segments;
}

void data_link::acknowledge(const acknowledgement& received, int64_t present_slot)
{
    d_sender.acknowledge(received, present_slot);
    for (; !d_under_way.empty() && d_under_way.front().end <= d_sender.arrived();
         d_under_way.pop_front()) {
        ++d_counts.packets_sent;
        d_counts.bytes_sent += d_under_way.front().bytes;
    }
}

std::vector<byte_string>
data_link::receive(int64_t slot, std::span<const stream_segment> segments, double now)
{
    d_receiver.note_frame(slot);
    for (const stream_segment& segment : segments)
        if (segment.terminal == d_terminal)
            d_receiver.add(segment, d_stream);

    std::vector<byte_string> packets;
    byte_view unread = d_stream;
    while (unread.size() >= packet_prefix_bytes) {
        byte_view rest = unread;
        const auto kind = static_cast<packet_kind>(take_number(rest, 1));
        const size_t length = take_number(rest, 2);
        if (length > rest.size())
            break;
        byte_string packet(rest.begin(), rest.begin() + length);
        unread = rest.subspan(length);
        ++d_counts.packets_received;
        d_counts.bytes_received += length;
        if (kind == packet_kind::user && length > 0)
            packets.push_back(std::move(packet));
        else if (kind == packet_kind::probe)
            d_queue.push({packet_kind::answer, std::move(packet)}, now);
        else if (kind == packet_kind::answer)
            d_tester.take_answer(packet, now);
    }
    d_stream.erase(d_stream.begin(), d_stream.end() - std::ssize(unread));
    return packets;
}

void data_link::restart()
{
    d_counts.dropped += d_under_way.size();
    d_counts.repeats += d_sender.repeats();
    d_sender = {};
    d_under_way.clear();
    d_receiver = {};
    d_stream.clear();
}

link_counts data_link::counts(double now)
{
    d_queue.expire(now);
    link_counts counts = d_counts;
    counts.repeats += d_sender.repeats();
    counts.dropped += d_queue.dropped();
    counts.queued = d_queue.packets() + d_under_way.size();
    counts.probes_sent = d_tester.probes_sent();
    counts.probes_answered = d_tester.probes_answered();
    counts.round_trip = d_tester.round_trip();
    return counts;
}

} // namespace gr::noncoherent
