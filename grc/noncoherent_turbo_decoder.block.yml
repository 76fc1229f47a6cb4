# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_turbo_decoder
label: Turbo Decoder
category: '[Noncoherent]/Demodulation'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: noncoherent.waveform()
-   id: num_inputs
    label: Inputs
    dtype: int
    default: '2'
-   id: beams
    label: Beams
    dtype: enum
    default: none
    options: [none, adaptive, paper]
    option_labels: [Already formed, Adaptive, As published]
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

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ waveform.carriers }
    multiplicity: ${ num_inputs }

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

asserts:
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ 1 <= num_inputs <= 256 }
- ${ 0 <= num_modes <= min(num_inputs, 16) }
- ${ 0 <= subbands <= waveform.carriers // waveform.tile_carriers }
- ${ 1 <= max_iterations <= 1000 }
- ${ 0 <= threads <= 64 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.turbo_decoder(
            ${waveform}, ${num_inputs}, beams="${beams}", num_modes=${num_modes},
            subbands=${subbands}, max_iterations=${max_iterations}, demodulator="${demodulator}",
            threads=${threads}, live=${live})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/turbo_decoder.h>']
    declarations: 'noncoherent::turbo_decoder::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::turbo_decoder::make(
            ${companion.cpp_waveform(waveform)},
            ${num_inputs}, "${beams}", ${num_modes}, ${subbands}, ${max_iterations},
            "${demodulator}",
            ${threads}, ${str(live).lower()});
    link: ['gnuradio-noncoherent']

documentation: |-
    Decodes frames of the eigen scheme into packets: block-noncoherent demodulation, iterated with the channel decoder. The level does not matter.

    Waveform: the id of a Waveform block, the same at both ends. noncoherent.waveform() is the default one.
    Beams: Already formed is for the outputs of an Eigen Projector or a DMMSE Suppressor. Adaptive takes antennas, straight from OFDM Synchroniser, and forms DMMSE beams itself. As published does so as Jacobsen, Barriac and Madhow describe.
    Modes, Subbands: how many beams are demodulated, and in how many parts of the band they are formed. 0 chooses for each frame.
    Max Iterations: of the turbo loop. It ends sooner when the CRC passes or the frame stops improving.
    Demodulator: Joint combines the modes and demodulates once. Parallel, as published, demodulates each.
    Threads: frames decoded at once. 0 takes one per core.
    Live Radio: when the CPU falls behind, cut iterations short and then skip frames, rather than overflow the radio. Never set it for a replay.

    packets: PDUs whose CRC is right.
    telemetry: a dictionary for each frame, with crc_ok, snr_db (dB, after combining), carrier_offset (subcarriers) and more.
    monitor: for a Link Dashboard. It costs nothing unless connected.

file_format: 1
