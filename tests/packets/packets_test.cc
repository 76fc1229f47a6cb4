// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "packets/file_chunks.h"
#include "packets/packets.h"

#include <rapidcheck.h>

namespace gr::noncoherent {

TEST_CASE(packets, checksum_has_the_check_value_of_crc_32)
{
    const std::string digits = "123456789";
    CPPUNIT_ASSERT_EQUAL(0xcbf43926u,
                         checksum(byte_string(digits.begin(), digits.end())));
}

TEST_CASE(packets, packets_of_any_length_come_back_at_their_last_fragment)
{
    CPPUNIT_ASSERT(rc::check([](uint64_t seed) {
        generator random(seed);
        const size_t content_bytes = 9 + random.below(2000),
                     room = content_bytes - fragment_header_bytes;
        reassembler receiver;
        for (const size_t length :
             {size_t{1}, room, room + 1, size_t{1} + random.below(9000),
              seed % 8 == 0 ? max_packet_bytes : 2}) {
            const byte_string packet = random_bytes(length, random);
            const auto frames = split_packet(packet, content_bytes);
            RC_ASSERT(frames.size() == (length + room - 1) / room);
            for (const auto& frame : frames) {
                RC_ASSERT(frame.size() == content_bytes);
                RC_ASSERT((receiver.add(frame) == packet) == (&frame == &frames.back()));
            }
        }
    }));
    assert_refused("from 1 to 65535", [] { split_packet(byte_string(65536), 100); });
}

TEST_CASE(packets, lost_frames_cost_exactly_their_own_packets)
{
    CPPUNIT_ASSERT(rc::check([](uint64_t seed) {
        generator random(seed);
        reassembler receiver;
        std::vector<byte_string> intact, delivered;
        for (int i = 0; i < 20; ++i) {
            const byte_string packet =
                random_bytes(30, random); // alike, so fragments could be mixed up
            bool whole = true;
            for (const auto& frame : split_packet(packet, 20)) {
                if (random.below(4) == 0)
                    whole = false;
                else if (const auto result = receiver.add(frame))
                    delivered.push_back(*result);
            }
            if (whole)
                intact.push_back(packet);
        }
        RC_ASSERT(delivered == intact);
    }));
}

TEST_CASE(packets, byte_ranges_agree_with_a_bitmap)
{
    CPPUNIT_ASSERT(rc::check([](uint64_t seed) {
        generator random(seed);
        byte_ranges ranges;
        std::vector<bool> have(200);
        for (int i = random.below(30); i > 0; --i) {
            const size_t begin = random.below(180), end = begin + random.below(21);
            ranges.add(begin, end);
            std::fill(have.begin() + begin, have.begin() + end, true);
        }
        std::vector<bool> listed(200, true);
        for (const auto& [begin, end] : ranges.missing(200))
            std::fill(listed.begin() + begin, listed.begin() + end, false);
        RC_ASSERT(listed == have);
        RC_ASSERT(ranges.count() ==
                  static_cast<uint64_t>(std::count(have.begin(), have.end(), true)));
    }));
}

TEST_CASE(packets, a_chunk_must_lie_within_its_file)
{
    const byte_string data{1, 2, 3}, fits = file_chunk{7, 1000, 997, data}.packet();
    CPPUNIT_ASSERT_EQUAL(uint64_t{997}, file_chunk::parse(fits).value().offset);
    CPPUNIT_ASSERT(!file_chunk::parse(file_chunk{7, 1000, 998, data}.packet()));
    CPPUNIT_ASSERT(!file_chunk::parse(byte_string(40)));
}

} // namespace gr::noncoherent
