# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_multiuser_decoder
label: Multi-user Decoder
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

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ waveform.carriers }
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

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.multiuser_decoder(
            noncoherent.multiuser_format(
                ${waveform}, ${num_users}, constellation="${constellation}", labelling="${labelling}",
                direction="${direction}", pilot_spacing=${pilot_spacing}, doping=${doping}),
            ${num_antennas}, max_iterations=${max_iterations}, live=${live},
            threads=${threads})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/multiuser_decoder.h>']
    declarations: 'noncoherent::multiuser_decoder::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::multiuser_decoder::make(
            noncoherent::multiuser_format(
                ${companion.cpp_waveform(waveform)},
                {${num_users}, "${constellation}", "${labelling}", "${direction}", ${pilot_spacing}, ${doping}}),
            ${num_antennas}, ${max_iterations},
            ${str(live).lower()},
            {}, ${threads});
    link: ['gnuradio-noncoherent']

documentation: |-
    Decodes the frames from OFDM Sync into each user's packets. It learns from each frame who is sending, their powers and offsets, the noise and the cross term between the users.

    These must be the same at both ends:
    Waveform: the id of a Waveform block, which gives the frame, the order and the code rate.
    Users: 1 to 4, numbered from 0.
    Constellation: EEP interleaves the users' phases evenly, and cannot tell three users apart. UEP favours the first user. Rotated keeps the sums of the steps furthest apart. Automatic is EEP for up to two users, and Rotated for more.
    Steps Along: Time suits long echoes, and Frequency fast fading.
    Pilot Spacing: one step in so many is known; 2 to 32.
    Doping: the accumulator sends its state every so many bits. 3 suits a channel that holds still, and 24 a large array in fast fading.

    Max Iterations: it ends sooner when the CRCs pass or the frame stops improving.
    Threads: frames decoded at once. 0 takes one per core.
    Live Radio: when the CPU falls behind, give up weak frames early and then skip frames rather than overflow the radio. Never set it for a replay.

    packets: one port for each user, of PDUs whose CRC is right.
    telemetry: a dictionary for each frame. For each user it has heard, decoded, power_db, sinr_db and rotation (turns per step); and noise_db and cross_term (0 to 1).
    monitor: for a Link Dashboard. It costs nothing unless connected.

file_format: 1
