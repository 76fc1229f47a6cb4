// SPDX-License-Identifier: GPL-3.0-or-later
// Sources: packets/packets.cc packets/file_chunks.cc support/require.cc
// Frame contents from anyone, through packet reassembly and the file's bookkeeping.
#include "packets/file_chunks.h"
#include "packets/packets.h"

#include <cstdlib>

using namespace gr::noncoherent;

namespace {

void expect(bool condition)
{
    if (!condition)
        std::abort();
}

void collect(byte_view packet, byte_ranges& ranges)
{
    if (const auto chunk = file_chunk::parse(packet)) {
        expect(chunk->packet() == byte_string(packet.begin(), packet.end()));
        ranges.add(chunk->offset, chunk->offset + chunk->data.size());
    }
}

} // namespace

/// The input is records of a control byte, a length byte and data. A record is fed as it
/// is, or sent as a proper packet with some frames lost, since a fuzzer cannot guess a
/// CRC.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    reassembler receiver;
    byte_ranges ranges;
    for (byte_view rest(data, size); rest.size() > 2;) {
        const uint64_t control = take_number(rest, 1), length = take_number(rest, 1);
        const byte_view record = rest.first(std::min(rest.size(), length));
        rest = rest.subspan(record.size());
        collect(record, ranges);
        if (control < 128 || record.empty()) {
            const auto packet = receiver.add(record);
            expect(!packet || (!packet->empty() && packet->size() <= max_packet_bytes));
            continue;
        }
        const auto frames =
            split_packet(record, fragment_header_bytes + 1 + control % 16);
        const size_t lost = control / 16 % 8 - 1; // beyond any frame when nothing is lost
        std::optional<byte_string> packet;
        for (size_t i = 0; i < frames.size(); ++i)
            if (i != lost)
                packet = receiver.add(frames[i]);
        expect(lost < frames.size() ||
               packet == byte_string(record.begin(), record.end()));
    }
    uint64_t missing = 0;
    for (const auto& [begin, end] : ranges.missing(max_file_bytes))
        missing += end - begin;
    expect(missing + ranges.count() == max_file_bytes);
    return 0;
}
