# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_cell_station
label: Cell Station
category: '[Noncoherent]/Cell'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
    hide: part
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '2'
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '1.25e6'
-   id: scheme
    label: Uplink
    dtype: enum
    default: eigen
    options: [eigen, multiuser, tdd]
-   id: terminals
    label: Terminals
    dtype: int
    default: '1'
-   id: downlink
    label: Downlink
    dtype: enum
    default: eigen
    options: [eigen, grassmann]
-   id: take_turns
    label: Take Turns
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if scheme == 'eigen' else 'part' }
-   id: frame_symbols
    label: Frame Symbols
    dtype: int
    default: '35'
    hide: part
-   id: uplink_mode
    label: Uplink Mode
    dtype: int
    default: '-1'
    hide: ${ 'part' if uplink_mode < 0 else 'none' }
-   id: downlink_mode
    label: Downlink Mode
    dtype: int
    default: '-1'
    hide: ${ 'part' if downlink_mode < 0 else 'none' }
-   id: lead
    label: Lead (s)
    dtype: real
    default: '0.005'
    hide: part
-   id: queue_limit
    label: Queue Limit (s)
    dtype: real
    default: '1'
    hide: part
-   id: queue_target
    label: Queue Target (s)
    dtype: real
    default: '0'
    hide: part
-   id: probe_interval
    label: Probe Every (s)
    dtype: real
    default: '1'
    hide: part
-   id: load
    label: Test Load
    dtype: bool
    default: 'False'
    hide: part
-   id: lock_step
    label: Lock Step
    dtype: bool
    default: 'False'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }
-   domain: message
    id: packets
    optional: true
-   domain: message
    id: async_msgs
    optional: true

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ 2 if downlink == 'grassmann' else 1 }
-   domain: message
    id: packets
    optional: true
-   domain: message
    id: sent
    optional: true
-   domain: message
    id: status
    optional: true
-   domain: message
    id: monitor
    optional: true
-   domain: message
    id: antennas
    optional: true

asserts:
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ 1 <= num_antennas <= 256 }
- ${ 1e5 <= samp_rate <= 1e8 }
- ${ 1 <= terminals <= (4 if scheme == 'multiuser' else 8) }
- ${ 25 <= frame_symbols <= 120 }
- ${ uplink_mode >= -1 and downlink_mode >= -1 }
- ${ 0.001 <= lead <= 0.1 }
- ${ 0.01 <= queue_limit <= 60 }
- ${ 0 <= queue_target <= 60 }
- ${ 0 <= probe_interval <= 3600 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.cell_station(
            ${waveform}, ${num_antennas}, ${samp_rate},
            scheme="${scheme}", terminals=${terminals}, downlink="${downlink}",
            take_turns=${take_turns}, frame_symbols=${frame_symbols},
            uplink_mode=${uplink_mode}, downlink_mode=${downlink_mode},
            lead=${lead}, queue_limit=${queue_limit}, queue_target=${queue_target},
            lock_step=${lock_step}, seed=${seed})
        self.${id}.set_test(${probe_interval}, ${load})
    callbacks:
    - set_test(${probe_interval}, ${load})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/cell.h>']
    declarations: 'noncoherent::cell_station::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::cell_station::make(
            {${companion.cpp_waveform(waveform)}, ${num_antennas}, double(${samp_rate}),
             ${lead}, ${queue_limit}, ${queue_target}, ${lock_step}, ${seed}},
            {"${scheme}", ${terminals}, "${downlink}", ${str(take_turns).lower()},
             ${frame_symbols}, ${uplink_mode}, ${downlink_mode}});
        this->${id}->set_test(${probe_interval}, ${load});
    callbacks:
    - set_test(${probe_interval}, ${load})
    link: ['gnuradio-noncoherent']
    translations:
        'True': 'true'
        'False': 'false'

documentation: |-
    The base station of a two-way cell. It goes between a USRP Source on the uplink's frequency and a USRP Sink on the downlink's, both of one radio, and sends all the time. A PDU goes to the terminal in its metadata, or else by its IP address, or else to all.

    Uplink: with multiuser or tdd, the terminals send at once. With eigen, or Take Turns, one sends in each slot.
    Terminals: their ids are 0 and up.
    Downlink: grassmann sends from two antennas.
    Frame Symbols: more give more goodput, and a longer round trip.
    Uplink Mode, Downlink Mode: -1 adapts the rate, and 0 and up fixes it.
    Waveform, Sample Rate: the same at both ends. The cell chooses each frame's length and rate itself.
    Lead: how early a burst reaches the radio. It grows by itself while the radio reports late ones.
    Queue Limit: a packet that has waited this long is dropped.
    Queue Target: if not 0, the same for long packets in a backlog. 0.08 keeps the delay beside TCP short.
    Probe Every: measures the round trip this often; 0 for never.
    Test Load: fills every frame that this end sends, to measure the goodput.
    Lock Step, Seed: for repeatable runs on the virtual air. Leave them alone with a radio.

    async_msgs: from the USRP Sink, so that the lead can grow.
    packets: PDUs of 1 to 65,535 bytes, in and out. They arrive once each and in order.
    sent: a message for each PDU that has left the queue, to pace a File Sender.
    status, monitor, antennas: for a Cell Dashboard.

    Nothing is encrypted or authenticated.

file_format: 1
