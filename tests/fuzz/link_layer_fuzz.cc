// SPDX-License-Identifier: GPL-3.0-or-later
// Sources: mac/*.cc support/require.cc
// Messages from anyone, through the parsers and into a station and a terminal that are
// busy. docs/cell-format.md states the limits that hold whatever arrives.
#include "mac/address_table.h"
#include "mac/slotted_cell.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

using namespace gr::noncoherent;

namespace {

void demand(bool condition)
{
    if (!condition)
        std::abort();
}

/// What was parsed is no longer than what arrived, and means the same when it is sent on.
template <typename Message>
void check_parsed(const Message& message, size_t size)
{
    const byte_string again = message.pack();
    const auto second = Message::parse(again);
    demand(again.size() <= size && second && second->pack() == again);
}

void check_packets(const std::vector<byte_string>& packets)
{
    address_table addresses;
    for (const byte_string& packet : packets) {
        demand(!packet.empty() && packet.size() <= max_link_packet_bytes);
        addresses.learn(packet, 0);
        demand(addresses.terminal_for(packet).value_or(0) == 0);
    }
}

} // namespace

/// The input is a list of messages, each after a byte that gives its length. A fuzzer
/// cannot guess the numbers of a session and a link, so even ones become the true ones.
/// The cell runs on between messages, and throws if one of its own outgrows its frame.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    slotted_cell cell({uplink_scheme::multiuser, 2, false}, {1, 0.08});
    cell.run(0.3);
    if (!cell.station || !cell.members[0].mac)
        std::abort();
    station_mac& station = *cell.station;
    terminal_mac& terminal = *cell.members[0].mac;
    station.link(0).send(byte_string(5000), cell.now());
    terminal.link().send(byte_string(5000), cell.now());
    const downlink_message truth = station.speak(29, cell.now()).message;

    byte_view input(data, size);
    for (int messages = 0; !input.empty() && messages < 32; ++messages) {
        const size_t stated = take_number(input, 1);
        const byte_view bytes = input.first(std::min(stated, input.size()));
        input = input.subspan(bytes.size());
        if (auto down = downlink_message::parse(bytes)) {
            check_parsed(*down, bytes.size());
            down->session = down->session % 2 == 0 ? truth.session : down->session;
            for (terminal_entry& entry : down->entries)
                entry.link = entry.link % 2 == 0 ? truth.entries.at(0).link : entry.link;
            check_packets(terminal.hear(*down, cell.now()));
        }
        if (auto up = uplink_message::parse(bytes)) {
            check_parsed(*up, bytes.size());
            up->session = up->session % 2 == 0 ? truth.session : up->session;
            up->link = up->link % 2 == 0 ? truth.entries.at(0).link : up->link;
            check_packets(station.hear(
                *up, {up->slot}, {up->downlink_mode, up->snr_db, true}, cell.now()));
        }
        cell.run(slotted_cell::slot_seconds);
    }
    demand(station.report(cell.now()).size() == 2 && terminal.report(cell.now()).id == 0);
    return 0;
}
