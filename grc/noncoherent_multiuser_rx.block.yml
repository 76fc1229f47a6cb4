# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_multiuser_rx
label: Multi-user Receiver
category: '[Noncoherent]/Multi-user'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: num_users
    label: Users
    dtype: int
    default: '2'
-   id: constellation
    label: Constellation
    dtype: enum
    default: auto
    options: [auto, eep, uep, rotated]
    option_labels: [Automatic, EEP, UEP, Rotated]
-   id: labelling
    label: Labelling
    dtype: enum
    default: gray
    options: [gray, natural]
    option_labels: [Gray, Natural]
    hide: part
-   id: direction
    label: Steps Along
    dtype: enum
    default: time
    options: [time, frequency]
    option_labels: [Time, Frequency]
-   id: pilot_spacing
    label: Pilot Spacing
    dtype: int
    default: '12'
    hide: part
-   id: doping
    label: Doping
    dtype: int
    default: '3'
    hide: part
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '8'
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
    multiplicity: ${ num_users }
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
- ${ 1 <= num_users <= 4 }
- ${ waveform.order ** num_users <= 256 }
- ${ constellation != 'eep' or num_users != 3 }
- ${ 2 <= pilot_spacing <= 32 }
- ${ 1 <= doping <= 100 }
- ${ 1 <= num_antennas <= 256 }
- ${ 1 <= max_iterations <= 1000 }
- ${ 1e-15 <= false_alarm_rate <= 1e-3 }
- ${ 0 <= max_carrier_offset <= waveform.carriers // 4 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.multiuser_rx(
            noncoherent.multiuser_format(
                ${waveform}, ${num_users}, constellation="${constellation}", labelling="${labelling}",
                direction="${direction}", pilot_spacing=${pilot_spacing}, doping=${doping}),
            ${num_antennas}, max_iterations=${max_iterations},
            false_alarm_rate=${false_alarm_rate}, max_carrier_offset=${max_carrier_offset}, live=${live},
            threads=${threads}, front_end=${front_end})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/multiuser_rx.h>']
    declarations: 'noncoherent::multiuser_rx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::multiuser_rx::make(
            noncoherent::multiuser_format(
                ${companion.cpp_waveform(waveform)},
                {${num_users}, "${constellation}", "${labelling}", "${direction}", ${pilot_spacing}, ${doping}}),
            ${num_antennas}, ${max_iterations}, ${false_alarm_rate}, ${max_carrier_offset},
            ${str(live).lower()},
            {}, ${threads}, ${str(front_end).lower()});
    link: ['gnuradio-noncoherent']

documentation: |-
    The whole receiver of the multiuser scheme: synchronisation, and joint decoding of all users. It takes one stream of samples per antenna, at any level, from an array that needs no calibration.

    These must be the same at both ends:
    Waveform: the id of a Waveform block, which gives the frame, the order and the code rate.
    Users: 1 to 4, numbered from 0.
    Constellation: EEP interleaves the users' phases evenly, and cannot tell three users apart. UEP favours the first user. Rotated keeps the sums of the steps furthest apart. Automatic is EEP for up to two users, and Rotated for more.
    Steps Along: Time suits long echoes, and Frequency fast fading.
    Pilot Spacing: one step in so many is known; 2 to 32.
    Doping: the accumulator sends its state every so many bits. 3 suits a channel that holds still, and 24 a large array in fast fading.

    Max Iterations: it ends sooner when the CRCs pass or the frame stops improving.
    False Alarms per Sample: at most this many false frames, from 1e-15 to 1e-3.
    Max Offset: the largest carrier offset searched, in subcarrier spacings.
    Threads: frames decoded at once. 0 takes one per core.
    Front End: aligns the antennas and cancels interference before the search, and widens a Max Offset of 10 to 25 subcarriers. No takes the antennas as they are.
    Live Radio: when the CPU falls behind, give up weak frames early and then skip frames rather than overflow the radio. Never set it for a replay.

    packets: one port for each user, of PDUs whose CRC is right.
    telemetry: a dictionary for each frame. For each user it has heard, decoded, power_db, sinr_db and rotation (turns per step); and noise_db and cross_term (0 to 1).
    monitor: for a Link Dashboard. It costs nothing unless connected.
    events: a dictionary for each overflow or retune.
    antennas: for a Link Dashboard, the spectrum and levels before any cancelling. It costs nothing unless connected.

file_format: 1
