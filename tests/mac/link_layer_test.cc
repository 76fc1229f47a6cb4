// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/harness.h"
#include "mac/slotted_cell.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

data_link& link_at_terminal(slotted_cell& cell, int id)
{
    return cell.members[id].mac.value().link();
}

data_link& link_at_station(slotted_cell& cell, int id)
{
    return cell.station.value().link(id);
}

/// A numbered packet each way in every slot, at each end that is switched on.
struct numbered_traffic {
    slotted_cell& cell;
    uint64_t count = 0;

    void send()
    {
        byte_string packet;
        append_number(packet, count++, 4);
        if (cell.station)
            link_at_station(cell, 0).send(packet, cell.now());
        if (cell.members[0].mac)
            link_at_terminal(cell, 0).send(packet, cell.now());
    }

    void run(double seconds)
    {
        cell.run(seconds, [&] { send(); });
    }

    /// Fails if a packet has come twice or out of order, or if one from `first` on has
    /// not come.
    void check(uint64_t first) const
    {
        for (const auto* got : {&cell.members[0].got, &cell.members[0].station_got}) {
            std::vector<uint64_t> numbers;
            for (byte_view packet : *got)
                numbers.push_back(take_number(packet, 4));
            CPPUNIT_ASSERT(std::ranges::adjacent_find(numbers, std::greater_equal()) ==
                           numbers.end());
            CPPUNIT_ASSERT_EQUAL(count - first,
                                 static_cast<uint64_t>(std::ranges::count_if(
                                     numbers, [&](uint64_t n) { return n >= first; })));
        }
    }
};

struct goodput {
    double up = 0, down = 0; ///< bytes in a slot, of all terminals
};

goodput loaded(
    slotted_cell& cell, double seconds, const std::function<void()>& each = [] {})
{
    const auto totals = [&] {
        goodput sum;
        for (int id = 0; id < std::ssize(cell.members); ++id) {
            sum.up += link_at_station(cell, id).counts(cell.now()).bytes_received;
            sum.down += link_at_terminal(cell, id).counts(cell.now()).bytes_received;
        }
        return sum;
    };
    for (int id = 0; id < std::ssize(cell.members); ++id) {
        link_at_station(cell, id).tester().set(0, true);
        link_at_terminal(cell, id).tester().set(0, true);
    }
    const goodput before = totals();
    cell.run(seconds, each);
    const double slots = seconds / slotted_cell::slot_seconds;
    return {(totals().up - before.up) / slots, (totals().down - before.down) / slots};
}

std::string state_of(slotted_cell& cell, int id)
{
    return cell.members[id].mac.value().report(cell.now()).state;
}

} // namespace

TEST_CASE(mac, packets_arrive_once_and_in_order_with_a_fifth_of_the_frames_lost)
{
    for (const cell_description& described :
         {cell_description{uplink_scheme::eigen, 1, true},
          {uplink_scheme::eigen, 3, true},
          {uplink_scheme::tdd, 3, false}}) {
        slotted_cell cell(described);
        cell.lost_share = 0.2;
        generator random(2);
        std::vector<std::vector<byte_string>> up(described.terminals), down = up;
        for (int round = 0; round < 200; ++round) {
            const int id = random.below(described.terminals);
            const size_t longest = round % 50 == 0 ? max_link_packet_bytes : 3000;
            for (auto [sent, link] : {std::pair(&up[id], &link_at_terminal(cell, id)),
                                      std::pair(&down[id], &link_at_station(cell, id))})
                link->send(
                    sent->emplace_back(random_bytes(1 + random.below(longest), random)),
                    cell.now());
            cell.snr_db = round % 40 < 30 ? 20 : 3; // lost bytes are cut anew
            cell.run(0.05);
        }
        cell.snr_db = 20;
        cell.run(10);
        for (int id = 0; id < described.terminals; ++id) {
            CPPUNIT_ASSERT(cell.members[id].got == down[id]);
            CPPUNIT_ASSERT(cell.members[id].station_got == up[id]);
            const link_counts counts = link_at_terminal(cell, id).counts(cell.now());
            CPPUNIT_ASSERT(counts.repeats > 10 && counts.queued == 0 &&
                           counts.dropped == 0);
            CPPUNIT_ASSERT_EQUAL(up[id].size(), counts.packets_sent);
        }
        CPPUNIT_ASSERT_EQUAL(int64_t{0}, cell.clashes);
    }
}

TEST_CASE(mac, losses_that_hit_every_mode_cost_only_their_own_frames)
{
    slotted_cell cell;
    cell.lost_share = 0.2;
    cell.run(1);
    const auto [up, down] = loaded(cell, 20);
    CPPUNIT_ASSERT(std::min(up, down) > 0.95 * 0.8 * 2700);
}

/// 700 s at the top rate pass both the 16 bits of a slot and the 24 of an offset.
TEST_CASE(mac, the_numbers_of_slots_and_bytes_may_wrap)
{
    slotted_cell cell;
    cell.lost_share = 0.1;
    cell.run(620);
    CPPUNIT_ASSERT(loaded(cell, 80).up * 8000 > 1 << stream_segment::offset_bits);
    const auto [up, down] = loaded(cell, 2);
    CPPUNIT_ASSERT(std::min(up, down) > 2000);
}

TEST_CASE(mac, either_end_may_restart_at_once_or_after_a_while)
{
    for (const bool station : {true, false})
        for (const double pause : {0.0, 0.1, 1.0, 5.0}) {
            slotted_cell cell({uplink_scheme::eigen, 1, true}, {1, 0});
            cell.lost_share = 0.1;
            numbered_traffic traffic{cell};
            traffic.run(1);
            station ? cell.station.reset() : cell.members[0].mac.reset();
            traffic.run(pause);
            station ? cell.start_station() : cell.start_terminal(0);
            traffic.run(0.5);
            const uint64_t first = traffic.count;
            traffic.run(1);
            cell.run(1);
            traffic.check(first);
        }
}

TEST_CASE(mac, a_short_outage_loses_nothing_and_a_long_one_ends_within_half_a_second)
{
    for (const double outage : {0.5, 5.0, 12.0}) {
        slotted_cell cell({uplink_scheme::eigen, 1, true}, {1, 0});
        numbered_traffic traffic{cell};
        traffic.run(1);
        cell.lost_share = 1;
        traffic.run(outage);
        cell.lost_share = 0;
        const uint64_t first = outage < 1 ? 0 : traffic.count;
        traffic.run(0.4);
        cell.run(0.1);
        traffic.check(first);

        // That one was under way when the outage began.
        const byte_string cut_off{0, 0, 0, 102};
        CPPUNIT_ASSERT_EQUAL(outage < 10,
                             std::ranges::count(cell.members[0].got, cut_off) == 1);
    }
}

TEST_CASE(mac, a_terminal_that_has_lost_the_downlink_stops_sending)
{
    slotted_cell cell;
    CPPUNIT_ASSERT_EQUAL(std::string("searching"), state_of(cell, 0));
    loaded(cell, 1);
    CPPUNIT_ASSERT_EQUAL(std::string("joined"), state_of(cell, 0));
    cell.station.reset();
    cell.run(0.15);
    const int64_t sent = cell.members[0].frames_sent;
    cell.run(5);
    CPPUNIT_ASSERT_EQUAL(sent, cell.members[0].frames_sent);
    CPPUNIT_ASSERT_EQUAL(std::string("searching"), state_of(cell, 0));
}

TEST_CASE(mac, a_terminal_that_vanishes_does_not_hold_the_others_back)
{
    slotted_cell cell({uplink_scheme::tdd, 2, false});
    cell.members[1].loss_db = 20;
    CPPUNIT_ASSERT(loaded(cell, 2).down < 750);
    cell.members[1].loss_db = 100;
    cell.run(1);
    CPPUNIT_ASSERT(!cell.station.value().joined(1));
    const auto [up, down] = loaded(cell, 2);
    CPPUNIT_ASSERT(std::min(up, down) > 0.85 * 2700);
}

TEST_CASE(mac, a_frame_in_the_wrong_slot_is_not_acknowledged)
{
    slotted_cell cell;
    cell.run(1);
    link_at_terminal(cell, 0).send(byte_string(10), cell.now());
    const uplink_message message =
        cell.members[0].mac.value().speak(100, cell.now()).value().message;
    CPPUNIT_ASSERT(!cell.members[0].mac.value().speak(100, cell.now()));
    station_mac& station = cell.station.value();
    CPPUNIT_ASSERT(station.hear(message, {101}, {5, 20, true}, cell.now()).empty());
    CPPUNIT_ASSERT(link_at_station(cell, 0).received().slot < 100);
    CPPUNIT_ASSERT(!station.hear(message, {100}, {5, 20, true}, cell.now()).empty());
}

TEST_CASE(mac, terminals_are_brought_to_one_time_carrier_and_power)
{
    slotted_cell cell({uplink_scheme::tdd, 3, false});
    for (int id = 0; id < 3; ++id) {
        cell.members[id].delay = 400 * id - 90.5;
        cell.members[id].frequency = 0.3 - 0.2 * id;
        cell.members[id].loss_db = 7.5 * id;
    }
    cell.snr_db = 25;
    loaded(cell, 3);
    for (const auto& own : cell.members) {
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, own.last_arrival.lateness, 0.1);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, own.last_arrival.frequency, 0.001);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(&own == &cell.members[2] ? 10 : 14, own.last_snr_db,
                                     1.2);
    }
}

TEST_CASE(mac, sending_at_once_gives_nearly_a_frame_for_each_terminal)
{
    for (const int terminals : {2, 3, 8}) {
        slotted_cell together({uplink_scheme::tdd, terminals, false}),
            in_turn({uplink_scheme::tdd, terminals, true});
        together.run(2);
        in_turn.run(2);
        CPPUNIT_ASSERT(loaded(together, 5).up > 0.9 * terminals * loaded(in_turn, 5).up);
    }
}

TEST_CASE(mac, the_rate_follows_the_snr_down_and_up)
{
    slotted_cell cell;
    cell.snr_db = 25;
    cell.run(1);
    for (int step = -24; step <= 24; ++step) {
        cell.snr_db = std::abs(step) - 1.0;
        goodput best;
        for (int mode = 0; mode < std::ssize(slotted_cell::ladder()); ++mode) {
            slotted_cell fixed({uplink_scheme::eigen, 1, true}, {60, 0}, mode);
            fixed.snr_db = cell.snr_db;
            fixed.run(0.5);
            const auto [up, down] = loaded(fixed, 1);
            best = {std::max(best.up, up), std::max(best.down, down)};
        }
        const auto [up, down] = loaded(cell, 1);
        CPPUNIT_ASSERT_MESSAGE(std::to_string(cell.snr_db),
                               up > 0.8 * best.up && down > 0.8 * best.down);
    }
}

TEST_CASE(mac, a_mode_that_fails_despite_its_snr_is_left_and_later_tried_again)
{
    slotted_cell cell;
    cell.penalty_db[4] = cell.penalty_db[5] = 30; // as coherent modes do in fast fading
    loaded(cell, 2);
    const auto [up, down] = loaded(cell, 20);
    CPPUNIT_ASSERT(std::min(up, down) > 0.85 * 1100);
    cell.penalty_db[4] = cell.penalty_db[5] = 0;
    loaded(cell, 30);
    CPPUNIT_ASSERT(loaded(cell, 2).up > 0.9 * 2700);
}

TEST_CASE(mac, the_link_survives_a_sudden_fall_of_the_snr)
{
    slotted_cell cell;
    numbered_traffic traffic{cell};
    traffic.run(1);
    cell.snr_db = -4;
    traffic.run(0.9);
    cell.run(0.1);
    traffic.check(0);
}

TEST_CASE(mac, a_backlog_delays_a_probe_by_no_more_than_the_target)
{
    slotted_cell cell({uplink_scheme::eigen, 1, true}, {1, 0.08});
    cell.run(1);
    data_link& link = link_at_terminal(cell, 0);
    link.tester().set(0.05, false);
    cell.run(1);
    const double idle = link.counts(cell.now()).round_trip.value();
    cell.run(10, [&] {
        for (int i = 0; i < 4; ++i)
            link.send(byte_string(1500), cell.now());
    });
    CPPUNIT_ASSERT_DOUBLES_EQUAL(idle + 0.08, link.counts(cell.now()).round_trip.value(),
                                 0.02);
    link.tester().set(0, false);
    cell.run(1);
    const link_counts counts = link.counts(cell.now());
    CPPUNIT_ASSERT(counts.dropped > 1000 && counts.probes_sent > 200);
    CPPUNIT_ASSERT_EQUAL(counts.probes_sent, counts.probes_answered);
}

} // namespace gr::noncoherent
