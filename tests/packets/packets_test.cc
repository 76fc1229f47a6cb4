// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "harness/signals.h"
#include "packets/file_chunks.h"
#include "packets/packets.h"
#include "packets/stream_tracker.h"

#include <rapidcheck.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {

TEST_CASE(packets, checksum_has_the_check_value_of_crc_32)
{
    const std::string digits = "123456789";
    CPPUNIT_ASSERT_EQUAL(0xcbf43926u,
                         checksum(byte_string(digits.begin(), digits.end())));
}

namespace {

/// Frames of `room` bytes, each with the positions of the packets that it has a part of.
auto packed(const std::vector<byte_string>& packets, size_t room, int format)
{
    std::vector<std::pair<byte_string, std::vector<size_t>>> frames;
    packet_packer packer(format);
    for (size_t next = 0; packer.busy() || next < packets.size();) {
        std::vector<size_t> parts(packer.busy() ? 1 : 0, next - 1);
        for (packer.begin(room);
             next < packets.size() && packer.accepts(packets[next].size()); ++next) {
            packer.add(packets[next]);
            parts.push_back(next);
        }
        byte_string content = packer.finish().value_or(byte_string());
        RC_ASSERT(!content.empty() && content.size() <= room);
        content.resize(room);
        frames.emplace_back(content, parts);
    }
    return frames;
}

} // namespace

TEST_CASE(packets, lost_frames_cost_exactly_their_own_packets)
{
    CPPUNIT_ASSERT(rc::check([](uint64_t seed) {
        generator random(seed);
        const int format = 1 + random.below(2);
        const size_t room =
            least_content_bytes(format) + random.below(4 << random.below(14));
        const size_t fits = payload_bytes_in(room, format);
        std::vector<byte_string> packets;
        for (const size_t length :
             {size_t{1}, fits, fits + 1, size_t{127}, size_t{128}, 3 * fits / 2,
              3 * fits / 2, size_t{1} + random.below(9000),
              seed % 8 == 0 ? max_packet_bytes : 2})
            packets.push_back(random_bytes(length, random));
        RC_ASSERT(packed({packets[1]}, room, format).size() == size_t{1});
        RC_ASSERT(packed({packets[2]}, room, format).size() >= size_t{2});

        reassembler receiver;
        std::vector<byte_string> intact = packets, delivered;
        for (const auto& [content, parts] : packed(packets, room, format)) {
            if (seed % 2 == 0 || random.below(4) > 0)
                append(delivered, receiver.add(content, format));
            else
                for (const size_t part : parts)
                    intact[part].clear();
        }
        std::erase(intact, byte_string());
        RC_ASSERT(delivered == intact);
    }));
    assert_refused("from 1 to 65535", [] { packet_packer(1).add(byte_string(65536)); });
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

TEST_CASE(packets, a_stream_tells_losses_from_repeats_and_restarts)
{
    // Each piece has ten bytes of one value. Gives those delivered, and the bytes lost.
    const auto follow = [](const std::vector<std::pair<uint64_t, char>>& pieces) {
        stream_tracker tracker;
        std::string delivered;
        uint64_t lost = 0;
        for (const auto& [offset, value] : pieces) {
            const byte_string data(10, value);
            const stream_step step = tracker.add({offset, data});
            delivered.append(step.repeated ? 0 : 1, value);
            lost += step.lost.value_or(0);
        }
        return delivered + " " + std::to_string(lost);
    };
    const auto check = [&](const std::string& expected, const std::string& got) {
        CPPUNIT_ASSERT_EQUAL(expected, got);
    };
    check("abc 0", follow({{0, 'a'}, {10, 'b'}, {10, 'b'}, {20, 'c'}}));
    check("abcd 0",
          follow({{0, 'a'}, {10, 'b'}, {20, 'c'}, {10, 'b'}, {20, 'c'}, {30, 'd'}}));
    check("acd 10", follow({{0, 'a'}, {20, 'c'}, {10, 'b'}, {30, 'd'}}));
    check("abab 0", follow({{0, 'a'}, {10, 'b'}, {0, 'a'}, {10, 'b'}}));
    check("abac 0", follow({{0, 'a'}, {10, 'b'}, {0, 'a'}, {20, 'c'}}));
    check("abyz 10", follow({{0, 'a'}, {10, 'b'}, {10, 'y'}, {20, 'z'}}));
    check("ky 110", follow({{100, 'k'}, {10, 'y'}}));
    check("a?bc 9999990", follow({{0, 'a'}, {10'000'000, '?'}, {10, 'b'}, {20, 'c'}}));
}

} // namespace gr::noncoherent
