# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_tdd_rx
label: TDD Receiver
category: '[Noncoherent]/Coherent'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: num_users
    label: Users
    dtype: int
    default: '4'
-   id: modulation
    label: Modulation
    dtype: enum
    default: qpsk
    options: [qpsk, 16qam]
    option_labels: [QPSK, 16-QAM]
-   id: trainings
    label: Trainings
    dtype: int
    default: '4'
    hide: part
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '8'
-   id: user
    label: Only User
    dtype: int
    default: '-1'
    hide: ${ 'part' if user < 0 else 'none' }
-   id: combiner
    label: Combiner
    dtype: enum
    default: mmse
    options: [mmse, zf, mrc]
    option_labels: [MMSE, Zero forcing, Maximum ratio]
-   id: estimator
    label: Estimator
    dtype: enum
    default: learned
    options: [learned, mvue, ls]
    option_labels: [Learned, MVUE, Least squares]
    hide: part
-   id: max_iterations
    label: Max Iterations
    dtype: int
    default: '30'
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
    multiplicity: ${ num_users if user < 0 else 1 }
    optional: true
-   domain: message
    id: telemetry
    optional: true
-   domain: message
    id: monitor
    optional: true
-   domain: message
    id: channel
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
- ${ 1 <= num_users <= 16 }
- ${ 2 <= trainings <= 32 }
- ${ noncoherent.tdd_format(waveform, num_users, str(modulation), trainings).payload_bytes > 0 }
- ${ 1 <= num_antennas <= 256 }
- ${ -1 <= user < num_users }
- ${ combiner != 'zf' or num_antennas >= num_users }
- ${ 1 <= max_iterations <= 1000 }
- ${ 1e-15 <= false_alarm_rate <= 1e-3 }
- ${ 0 <= max_carrier_offset <= waveform.carriers // 4 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.tdd_rx(
            noncoherent.tdd_format(${waveform}, ${num_users}, "${modulation}", ${trainings}),
            ${num_antennas}, user=${user}, combiner="${combiner}", estimator="${estimator}",
            max_iterations=${max_iterations}, false_alarm_rate=${false_alarm_rate},
            max_carrier_offset=${max_carrier_offset}, live=${live},
            threads=${threads}, front_end=${front_end})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/tdd_rx.h>']
    declarations: 'noncoherent::tdd_rx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::tdd_rx::make(
            noncoherent::tdd_format(
                ${companion.cpp_waveform(waveform)}, ${num_users}, "${modulation}", ${trainings}),
            ${num_antennas}, ${user}, "${combiner}", "${estimator}", ${max_iterations},
            ${false_alarm_rate}, ${max_carrier_offset},
            ${str(live).lower()},
            {}, ${threads}, ${str(front_end).lower()});
    link: ['gnuradio-noncoherent']

documentation: |-
    The receiver of the coherent tdd scheme: synchronisation, channel estimation, combining and decoding. It takes one stream of samples per antenna, at any level, from an array that needs no calibration. On the downlink, a user sets Antennas to 1 and Only User to its own number.

    Waveform, Users, Modulation, Trainings: the same at every station. The waveform gives the frame's length, carriers, code rate and link id.
    Trainings: per frame, 2 to 32. The default frame follows a Doppler of about 0.005 subcarrier spacings for each training after the first.
    Only User: -1 decodes all users.
    Combiner: MMSE weighs the other users against the noise. Zero forcing nulls them, and needs as many antennas as users. Maximum ratio ignores them.
    Estimator: how the taps are cleaned of noise. Learned uses each frame's delay profile and spatial covariance.
    Max Iterations: of the decoder. It ends sooner when the CRC passes or the frame stops improving.
    False Alarms per Sample: at most this many false frames, from 1e-15 to 1e-3.
    Max Offset: the largest carrier offset that the users share, in subcarrier spacings.
    Threads: frames decoded at once. 0 takes one per core.
    Front End: aligns the antennas and cancels interference before the search, and widens a Max Offset of 10 to 25 subcarriers. No takes the antennas as they are.
    Live Radio: when the CPU falls behind, give up weak frames early and then skip frames rather than overflow the radio. Never set it for a replay.

    packets: each user's PDUs whose CRC is right.
    telemetry: a dictionary for each frame, with each user's heard, decoded, sinr_db (dB), and user_offset and doppler (subcarriers).
    channel: for a TDD Downlink Transmitter. It costs nothing unless connected.
    monitor: for a Link Dashboard. It costs nothing unless connected.
    events: a dictionary for each overflow or retune.
    antennas: for a Link Dashboard, the spectrum and levels before any cancelling. It costs nothing unless connected.

file_format: 1
