# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_grassmann_rx
label: Grassmann Receiver
category: '[Noncoherent]/Grassmann'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: superposition
    label: Superposition
    dtype: raw
    default: noncoherent.superposition()
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '2'
-   id: user
    label: User
    dtype: int
    default: '0'
-   id: max_iterations
    label: Max Iterations
    dtype: int
    default: '40'
    hide: part
-   id: false_alarm_rate
    label: False Alarms per Sample
    dtype: real
    default: '1e-10'
    hide: part
-   id: max_carrier_offset
    label: Max Offset (subcarriers)
    dtype: int
    default: '10'
    hide: part
-   id: live
    label: Live Radio
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if live == 'True' else 'part' }
-   id: threads
    label: Threads
    dtype: int
    default: '0'
    hide: part
-   id: front_end
    label: Front End
    dtype: enum
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if front_end == 'True' else 'none' }

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }

outputs:
-   domain: message
    id: packets
    optional: true
-   domain: message
    id: telemetry
    optional: true
-   domain: message
    id: monitor
    optional: true
-   domain: message
    id: events
    optional: true
-   domain: message
    id: antennas
    optional: true

asserts:
- ${ 0 <= threads <= 64 }
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ superposition.payload_bytes(waveform, 0) > 0 }
- ${ 1 <= num_antennas <= 256 }
- ${ 0 <= user < superposition.users }
- ${ 1 <= max_iterations <= 1000 }
- ${ 1e-15 <= false_alarm_rate <= 1e-3 }
- ${ 0 <= max_carrier_offset <= waveform.carriers // 4 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.grassmann_rx(
            ${waveform}, ${superposition}, ${num_antennas}, [${user}], ${max_iterations},
            ${false_alarm_rate}, ${max_carrier_offset}, live=${live},
            threads=${threads}, front_end=${front_end})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/grassmann_rx.h>']
    declarations: 'noncoherent::grassmann_rx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::grassmann_rx::make(
            ${companion.cpp_waveform(waveform)},
            ${companion.cpp_superposition(superposition)},
            ${num_antennas}, {${user}}, ${max_iterations}, ${false_alarm_rate}, ${max_carrier_offset},
            ${str(live).lower()},
            ${threads}, ${str(front_end).lower()});
    link: ['gnuradio-noncoherent']

documentation: |-
    One user's receiver on a Grassmannian downlink. It takes one stream of samples per antenna, at any level. It estimates the SNR, and never the channel.

    Waveform, Superposition: the ids of those blocks, the same at both ends.
    User: whose packets to deliver, counting from 0. The others are decoded as far as that helps.
    Max Iterations: of each user's turbo loop. It ends sooner when the CRC passes or the frame stops improving.
    False Alarms per Sample: at most this many false frames, from 1e-15 to 1e-3.
    Max Offset: the largest carrier offset searched, in subcarrier spacings; up to a quarter of the carriers.
    Threads: frames decoded at once. 0 takes one per core.
    Front End: aligns the antennas and cancels interference before the search, and widens a Max Offset of 10 to 25 subcarriers. No takes the antennas as they are.
    Live Radio: when the CPU falls behind, give up weak frames early and then skip frames rather than overflow the radio. Never set it for a replay.

    packets: PDUs whose CRC is right.
    telemetry: a dictionary for each frame, with crc_ok, users_ok, snr_db (dB, all users together, after combining) and more.
    monitor: for a Link Dashboard. It costs nothing unless connected.
    events: a dictionary for each overflow or retune.
    antennas: for a Link Dashboard, the spectrum and levels before any cancelling. It costs nothing unless connected.

file_format: 1
