// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "packets/file_splitter.h"
#include "packets/file_transfer.h"
#include "recording/scratch_folder.h"
#include "support/generator.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <utility>

namespace gr::noncoherent {
namespace {

struct beacon {
    scratch_folder folder;
    generator random{1};
    byte_string bytes;

    explicit beacon(size_t size) : bytes(random_bytes(size, random))
    {
        std::ofstream(folder.path("sent"), std::ios::binary)
            .write(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    }

    /// How many packets arrive until the file is whole; 0 if the sender ends first.
    uint64_t receive(file_splitter& sender, uint64_t first, double loss)
    {
        file_collector collector(folder.path("got"), 1 << 30, false);
        uint64_t arrived = 0;
        for (uint64_t i = first;
             i < sender.total_packets() && !std::filesystem::exists(folder.path("got"));
             ++i)
            if (random.uniform() >= loss) {
                collector.add(sender.packet(i));
                ++arrived;
            }
        if (!collector.progress().complete)
            return 0;
        std::ifstream got(folder.path("got"), std::ios::binary);
        CPPUNIT_ASSERT(byte_string(std::istreambuf_iterator<char>(got), {}) == bytes);
        std::filesystem::remove(folder.path("got"));
        CPPUNIT_ASSERT(!std::filesystem::exists(folder.path("got.repair")));
        return arrived;
    }
};

} // namespace

TEST_CASE(packets, a_repair_packet_is_the_sum_that_the_specification_gives)
{
    const auto product = [](unsigned a, unsigned b) {
        unsigned sum = 0;
        for (; b > 0; b /= 2, a = 2 * a ^ (a >= 128 ? 0x11d : 0))
            sum ^= b % 2 * a;
        return sum;
    };
    beacon file(250);
    file_splitter sender(file.folder.path("sent"), repair_header_bytes + 100, 1, 1);
    const byte_string packet = sender.packet(4);
    generator random(generator(0).next() + 4);
    byte_string expected(100);
    for (size_t first = 0; first < 250; first += 100) {
        const unsigned coefficient = random.below(256);
        for (size_t i = first; i < std::min<size_t>(250, first + 100); ++i)
            expected[i - first] ^= product(file.bytes[i], coefficient);
    }
    CPPUNIT_ASSERT(expected == byte_string(packet.end() - 100, packet.end()));
}

TEST_CASE(packets, a_beacon_completes_with_few_more_packets_than_it_holds)
{
    // As many packets as 10 MB makes in default frames, but short ones.
    constexpr uint64_t chunks = 5131, chunk_bytes = 64;
    beacon file(chunks * chunk_bytes - 5);
    file_splitter sender(file.folder.path("sent"), repair_header_bytes + chunk_bytes, 0.2,
                         4);
    for (const auto& [loss, first] :
         {std::pair{0.1, 0}, {0.3, 3000}, {0.5, 0}, {0.5, 7000}}) {
        const uint64_t arrived = file.receive(sender, first, loss);
        CPPUNIT_ASSERT(arrived >= chunks);
        CPPUNIT_ASSERT_LESSEQUAL(1.15, 1.0 * arrived / chunks);
    }
}

TEST_CASE(packets, one_pass_with_repair_survives_less_loss_than_it_adds)
{
    for (const size_t size : {0, 1, 30, 31, 15360, 15361, 40000}) {
        beacon file(size);
        file_splitter sender(file.folder.path("sent"), repair_header_bytes + 30, 0.2, 1);
        CPPUNIT_ASSERT(file.receive(sender, 0, 0) > 0);
        if (size < 15000)
            continue;
        CPPUNIT_ASSERT(file.receive(sender, 0, 0.08) > 0);
        CPPUNIT_ASSERT(file.receive(sender, 0, 0.3) == 0);
    }
}

TEST_CASE(packets, a_later_pass_mends_a_file_whose_crc_is_wrong)
{
    for (const double repair : {0.0, 0.2}) {
        beacon file(995);
        const size_t header = repair > 0 ? repair_header_bytes : chunk_header_bytes;
        file_splitter sender(file.folder.path("sent"), header + 100, repair, 3);
        file_collector collector(file.folder.path("got"), 1 << 30, false);
        // Chunk 2 is lost and chunk 7 is wrong, so the CRC fails within the second pass.
        uint64_t next = 0;
        for (; !collector.progress().wrong_crc; ++next) {
            CPPUNIT_ASSERT(next < 20);
            byte_string packet = sender.packet(next);
            packet.back() ^= next == 7 ? 1 : 0;
            if (next != 2)
                collector.add(packet);
        }
        CPPUNIT_ASSERT(!std::filesystem::exists(file.folder.path("got")));
        CPPUNIT_ASSERT(collector.write_error().empty());
        for (const uint64_t end = repair > 0 ? next + 12 : 18; next < end; ++next)
            collector.add(sender.packet(next));
        const file_progress got = collector.progress();
        CPPUNIT_ASSERT(got.complete && !got.wrong_crc && got.error.empty());
        CPPUNIT_ASSERT(got.received == 995 && got.missing.empty());
        std::ifstream saved(file.folder.path("got"), std::ios::binary);
        CPPUNIT_ASSERT(byte_string(std::istreambuf_iterator<char>(saved), {}) ==
                       file.bytes);
    }
}

TEST_CASE(packets, no_byte_is_sent_that_has_changed_since_the_file_was_opened)
{
    beacon file(200'000);
    const std::string path = file.folder.path("sent");
    const auto put = [&](size_t offset, uint8_t value) {
        std::fstream(path, std::ios::binary | std::ios::in | std::ios::out)
            .seekp(offset)
            .put(static_cast<char>(value));
    };
    file_splitter plain(path, chunk_header_bytes + 1000, 0, 1);
    file_splitter repairing(path, repair_header_bytes + 1000, 1, 1);
    put(150'000, file.bytes[150'000]);
    plain.check_unchanged();

    put(150'000, ~file.bytes[150'000]);
    CPPUNIT_ASSERT_EQUAL(file.bytes[999], plain.packet(0).back());
    CPPUNIT_ASSERT_THROW(plain.packet(150), std::runtime_error);
    CPPUNIT_ASSERT_THROW(repairing.packet(300), std::runtime_error);

    put(150'000, file.bytes[150'000]);
    put(200'000, 0);
    CPPUNIT_ASSERT_THROW(plain.check_unchanged(), std::runtime_error);
}

} // namespace gr::noncoherent
