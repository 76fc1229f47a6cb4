// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "mac/address_table.h"
#include "mac/cell_messages.h"
#include "mac/repeats.h"
#include "mac/send_lead.h"
#include "mac/send_queue.h"
#include "mac/slot_tracker.h"

#include <algorithm>
#include <optional>

namespace gr::noncoherent {

/// The bytes are written by hand from docs/cell-format.md.
TEST_CASE(mac, messages_have_the_documented_layout)
{
    const byte_string down{'D',  1, 2, 3,   4,    0,   0,   1, 0, 5, 4, 3,   0x76, 0,
                           9,    1, 2, 0xa, 0xb,  0xc, 0xd, 0, 3, 0, 0, 0,   5,    0xff,
                           0xf4, 8, 0, 7,   0xfa, 0,   2,   2, 0, 1, 0, 'h', 'i'};
    const downlink_message to_terminal{0x01020304,
                                       65541,
                                       {uplink_scheme::tdd, 3, false},
                                       {7, 6, 9},
                                       {{2, 0x0a0b0c0d, {3, 5}, {-1.5, 0.5, 3.5}, -3}},
                                       {{2, 256, {'h', 'i'}}}};
    CPPUNIT_ASSERT(to_terminal.pack() == down);
    CPPUNIT_ASSERT(downlink_message::parse(down).value().pack() == down);

    const byte_string up{'U', 1, 2, 3, 4, 5, 9, 2, 0xa,  0xb, 0xc, 0xd,
                         0,   3, 0, 0, 0, 5, 0, 8, 0xf0, 0,   0,   40};
    const uplink_message to_station{false,  2,          5, 0x01020304, 0x0a0b0c0d,
                                    {3, 5}, {1, -1, 0}, 9, 20,         {}};
    CPPUNIT_ASSERT(to_station.pack() == up);
    CPPUNIT_ASSERT(uplink_message::parse(up).value().pack() == up);

    for (size_t length = 0; length < down.size(); ++length) // 33 to 38 end in padding
        CPPUNIT_ASSERT_EQUAL(
            length >= 33 && length < 39,
            downlink_message::parse(byte_view(down).first(length)).has_value());
    CPPUNIT_ASSERT(!uplink_message::parse(down) && !downlink_message::parse(up));
}

TEST_CASE(mac, segments_outside_the_window_are_ignored)
{
    repeat_receiver receiver;
    byte_string stream;
    receiver.add({0, repeat_window, {9}}, stream);
    receiver.add({0, 2, {3, 4}}, stream);
    CPPUNIT_ASSERT(stream.empty());
    receiver.add({0, 0, {1, 2, 3}}, stream);
    receiver.add({0, 1, {2, 3, 4, 5}}, stream);
    CPPUNIT_ASSERT(stream == (byte_string{1, 2, 3, 4, 5}));
    receiver.add({0, 5, byte_string(repeat_window - 5)}, stream);
    CPPUNIT_ASSERT_EQUAL(repeat_window, std::ssize(stream));
}

TEST_CASE(mac, a_queue_is_bounded_in_time_and_in_size)
{
    send_queue queue({1, 0});
    queue.push({packet_kind::user, {1}}, 0);
    queue.push({packet_kind::user, {2}}, 0.5);
    CPPUNIT_ASSERT(queue.pop(1.2).value().bytes == byte_string{2});
    CPPUNIT_ASSERT(!queue.pop(1.2) && queue.dropped() == 1 && queue.departures() == 2);

    for (size_t i = 0; i < 2 * send_queue::max_packets; ++i)
        queue.push({packet_kind::user, {1}}, 2);
    CPPUNIT_ASSERT_EQUAL(send_queue::max_packets, queue.packets());
    for (int i = 0; i < 300; ++i)
        queue.push({packet_kind::user, byte_string(1 << 16)}, 2);
    CPPUNIT_ASSERT_EQUAL(send_queue::max_bytes, queue.bytes());
}

TEST_CASE(mac, the_lead_grows_once_for_each_stall_and_shrinks_again)
{
    send_lead lead(0.004);
    for (int report = 0; report < 50; ++report)
        lead.report_late(1 + 0.001 * report);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.005, lead.at(1.05), 1e-5);
    for (int stall = 0; stall < 50; ++stall)
        lead.report_late(2 + stall);
    CPPUNIT_ASSERT_EQUAL(longest_lead, lead.at(51));
    CPPUNIT_ASSERT_EQUAL(0.004, lead.at(300));
}

/// A crystal that is 20 ppm fast sees the carrier lower, and counts more samples in a
/// slot.
TEST_CASE(mac, the_downlinks_carrier_tells_the_length_of_a_slot)
{
    const double slot = 12000 * (1 + 20e-6);
    slot_tracker tracker({12000, 500000, 600000, 32}, 7, 100, -10);
    for (int n = 1; n <= 40; ++n)
        tracker.update(7 + n, 100 + n * slot + (n % 2 == 0 ? 2 : -2), -10);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(100 + 140 * slot, tracker.start_of(147), 0.2);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(-12, tracker.uplink_shift(), 1e-9);

    tracker.update(48, 600 + 41 * slot, -10); // the radio has lost count
    CPPUNIT_ASSERT_DOUBLES_EQUAL(600 + 42 * slot, tracker.start_of(49), 1e-6);
}

TEST_CASE(mac, ip_packets_go_where_their_address_was_heard)
{
    const auto ip = [](int version, uint8_t from, uint8_t to) {
        byte_string packet(48);
        packet[0] = version << 4;
        packet[version == 4 ? 3 : 5] = version == 4 ? 48 : 8;
        packet[version == 4 ? 15 : 23] = from;
        packet[version == 4 ? 19 : 39] = to;
        return packet;
    };
    address_table table;
    table.learn(ip(4, 2, 1), 0);
    table.learn(ip(6, 2, 1), 3);
    table.learn(byte_string(48, 0x44), 1);
    CPPUNIT_ASSERT(table.terminal_for(ip(4, 1, 2)) == 0);
    CPPUNIT_ASSERT(table.terminal_for(ip(6, 1, 2)) == 3);
    CPPUNIT_ASSERT(!table.terminal_for(ip(4, 2, 1)));
    CPPUNIT_ASSERT(!table.terminal_for(byte_string(48, 0x44)));
    table.learn(ip(4, 2, 1), 5); // it has moved
    CPPUNIT_ASSERT(table.terminal_for(ip(4, 1, 2)) == 5);
}

} // namespace gr::noncoherent
