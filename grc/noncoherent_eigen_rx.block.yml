# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_eigen_rx
label: Eigen Receiver
category: '[Noncoherent]/Links'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: beams
    label: Beams
    dtype: enum
    default: adaptive
    options: [adaptive, paper, none]
    option_labels: [Adaptive, As published, None]
    hide: ${ 'part' if beams == 'adaptive' else 'none' }
-   id: num_modes
    label: Modes
    dtype: int
    default: '0'
    hide: ${ 'none' if num_modes else 'part' }
-   id: subbands
    label: Subbands
    dtype: int
    default: '0'
    hide: ${ 'none' if subbands else 'part' }
-   id: max_iterations
    label: Max Iterations
    dtype: int
    default: '40'
    hide: part
-   id: demodulator
    label: Demodulator
    dtype: enum
    default: joint
    options: [joint, parallel]
    option_labels: [Joint, Parallel]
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
-   id: threads
    label: Threads
    dtype: int
    default: '0'
    hide: part
-   id: live
    label: Live Radio
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if live == 'True' else 'part' }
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
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ 1 <= num_antennas <= 256 }
- ${ 0 <= num_modes <= min(num_antennas, 16) }
- ${ 0 <= subbands <= waveform.carriers // waveform.tile_carriers }
- ${ 1 <= max_iterations <= 1000 }
- ${ 0 <= threads <= 64 }
- ${ 1e-15 <= false_alarm_rate <= 1e-3 }
- ${ 0 <= max_carrier_offset <= waveform.carriers // 4 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.eigen_rx(
            ${waveform}, ${num_antennas}, num_modes=${num_modes}, subbands=${subbands},
            max_iterations=${max_iterations}, demodulator="${demodulator}", beams="${beams}",
            false_alarm_rate=${false_alarm_rate}, max_carrier_offset=${max_carrier_offset},
            threads=${threads}, live=${live}, front_end=${front_end})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/eigen_rx.h>']
    declarations: 'noncoherent::eigen_rx::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::eigen_rx::make(
            ${companion.cpp_waveform(waveform)},
            ${num_antennas}, ${num_modes}, ${subbands}, ${max_iterations}, "${demodulator}",
            ${false_alarm_rate}, ${max_carrier_offset}, "${beams}",
            ${threads}, ${str(live).lower()}, ${str(front_end).lower()});
    link: ['gnuradio-noncoherent']

documentation: |-
    The whole receiver of the eigen scheme: synchronisation, beamforming, interference suppression and turbo decoding. It takes one stream of samples per antenna, at any level, from an array that needs no calibration.

    Waveform: the id of a Waveform block, the same at both ends. noncoherent.waveform() is the default one.
    Beams: Adaptive is this module's DMMSE beamformer, and As published that of Jacobsen, Barriac and Madhow. None suppresses no interference.
    Modes, Subbands: how many beams are demodulated, and in how many parts of the band they are formed. 0 chooses for each frame.
    Max Iterations: of the turbo loop. It ends sooner when the CRC passes or the frame stops improving.
    Demodulator: Joint combines the modes and demodulates once. Parallel, as published, demodulates each.
    False Alarms per Sample: at most this many false frames, from 1e-15 to 1e-3.
    Max Offset: the largest carrier offset searched, in subcarrier spacings; up to a quarter of the carriers.
    Threads: frames decoded at once. 0 takes one per core.
    Front End: aligns the antennas and cancels interference before the search, and widens a Max Offset of 10 to 25 subcarriers. No takes the antennas as they are.
    Live Radio: when the CPU falls behind, cut iterations short and then skip frames, rather than overflow the radio. Never set it for a replay.

    packets: PDUs whose CRC is right.
    telemetry: a dictionary for each frame, with crc_ok, snr_db (dB, after combining), carrier_offset (subcarriers) and more.
    monitor: for a Link Dashboard. It costs nothing unless connected.
    events: a dictionary for each overflow or retune, which costs only the frames that it hits.
    antennas: for a Link Dashboard, the spectrum and levels before any cancelling. It costs nothing unless connected.

file_format: 1
