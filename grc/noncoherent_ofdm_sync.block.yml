# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_ofdm_sync
label: OFDM Synchroniser
category: '[Noncoherent]/Demodulation'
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
-   domain: stream
    dtype: complex
    vlen: ${ waveform.carriers }
    multiplicity: ${ num_antennas }
-   domain: message
    id: events
    optional: true
-   domain: message
    id: antennas
    optional: true

asserts:
- ${ isinstance(waveform, noncoherent.waveform) }
- ${ 1 <= num_antennas <= 256 }
- ${ 1e-15 <= false_alarm_rate <= 1e-3 }
- ${ 0 <= max_carrier_offset <= waveform.carriers // 4 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.ofdm_sync(
            ${waveform}, ${num_antennas}, false_alarm_rate=${false_alarm_rate},
            max_carrier_offset=${max_carrier_offset}, front_end=${front_end})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/ofdm_sync.h>']
    declarations: 'noncoherent::ofdm_sync::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::ofdm_sync::make(
            ${companion.cpp_waveform(waveform)},
            ${num_antennas}, ${false_alarm_rate}, ${max_carrier_offset}, ${str(front_end).lower()});
    link: ['gnuradio-noncoherent']

documentation: |-
    Finds a link's frames in the samples of all antennas, even under a stronger interferer, and removes carrier offset, clock drift and delay.

    Waveform: the id of a Waveform block, the same at both ends. noncoherent.waveform() is the default one.
    False Alarms per Sample: at most this many false frames, from 1e-15 to 1e-3.
    Max Offset: the largest carrier offset searched, in subcarrier spacings; up to a quarter of the carriers.

    Out: per antenna, whole frames of the waveform's frame_symbols items, each of its used subcarriers. A frame's first item has the tag "frame".
    Front End: aligns the antennas and cancels interference before the search, and widens a Max Offset of 10 to 25 subcarriers. No takes the antennas as they are.
    events: a dictionary for each overflow or retune, which costs only the frames that it hits.
    antennas: for a Link Dashboard, the spectrum and levels before any cancelling. It costs nothing unless connected.

file_format: 1
