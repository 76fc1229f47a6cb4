// SPDX-License-Identifier: GPL-3.0-or-later
// Sources: packets/packets.cc packets/file_chunks.cc
// Sources: support/bytes.cc support/require.cc
// Frame contents from anyone, through packet reassembly and the file's bookkeeping.
#include "packets/file_chunks.h"
#include "packets/packets.h"
#include "packets/stream_pieces.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

using namespace gr::noncoherent;

namespace {

void expect(bool condition)
{
    if (!condition)
        std::abort();
}

void collect(byte_view packet, byte_ranges& ranges)
{
    if (const auto piece = stream_piece::parse(packet))
        expect(piece->packet() == byte_string(packet.begin(), packet.end()));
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
        const int format = 1 + control % 2;
        if (control < 128 || record.empty()) {
            for (const byte_string& packet : receiver.add(record, format))
                expect(!packet.empty() && packet.size() <= max_packet_bytes);
            continue;
        }
        const size_t room = least_content_bytes(format) + control / 2 % 8;
        const size_t lost = control / 16 % 8 - 1; // beyond any frame when nothing is lost
        packet_packer packer(format);
        std::vector<byte_string> packets;
        size_t frames = 0;
        for (; frames == 0 || packer.busy(); ++frames) {
            packer.begin(room);
            if (frames == 0)
                packer.add(record);
            if (frames != lost)
                packets = receiver.add(packer.finish().value_or(byte_string()), format);
        }
        expect(lost < frames ||
               (packets.size() == 1 && std::ranges::equal(packets[0], record)));
    }

    uint64_t missing = 0;
    for (const auto& [begin, end] : ranges.missing(max_file_bytes))
        missing += end - begin;
    expect(missing + ranges.count() == max_file_bytes);
    return 0;
}
