# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_cell_terminal
label: Cell Terminal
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
-   id: freq
    label: Downlink (Hz)
    dtype: real
    default: '2.41e9'
-   id: uplink_freq
    label: Uplink (Hz)
    dtype: real
    default: '2.47e9'
-   id: terminal
    label: Terminal Id
    dtype: int
    default: '0'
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
- ${ 1e6 <= freq <= 1e12 and 1e6 <= uplink_freq <= 1e12 }
- ${ 0 <= terminal <= 7 }
- ${ 0.001 <= lead <= 0.1 }
- ${ 0.01 <= queue_limit <= 60 }
- ${ 0 <= queue_target <= 60 }
- ${ 0 <= probe_interval <= 3600 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.cell_terminal(
            ${waveform}, ${num_antennas}, ${samp_rate},
            freq=${freq}, uplink_freq=${uplink_freq}, id=${terminal},
            lead=${lead}, queue_limit=${queue_limit}, queue_target=${queue_target},
            lock_step=${lock_step}, seed=${seed})
        self.${id}.set_test(${probe_interval}, ${load})
    callbacks:
    - set_test(${probe_interval}, ${load})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/cell.h>']
    declarations: 'noncoherent::cell_terminal::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::cell_terminal::make(
            {${companion.cpp_waveform(waveform)}, ${num_antennas}, double(${samp_rate}),
             ${lead}, ${queue_limit}, ${queue_target}, ${lock_step}, ${seed}},
            {double(${freq}), double(${uplink_freq}), ${terminal}});
        this->${id}->set_test(${probe_interval}, ${load});
    callbacks:
    - set_test(${probe_interval}, ${load})
    link: ['gnuradio-noncoherent']
    translations:
        'True': 'true'
        'False': 'false'

documentation: |-
    A terminal of a two-way cell. It goes between a USRP Source on the downlink's frequency and a USRP Sink on the uplink's, both of one radio. It locks to the station, corrects its own carrier and clock, and sends only while it hears the station.

    Downlink, Uplink: the frequencies that the radio is tuned to. They let the terminal work out its crystal's error.
    Terminal Id: from 0, below the station's Terminals. No two terminals may have the same.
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
