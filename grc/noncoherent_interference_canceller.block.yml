# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_interference_canceller
label: Interference Canceller
category: '[Noncoherent]/Spatial'
flags: [python, cpp]

parameters:
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: num_outputs
    label: Outputs
    dtype: int
    default: '1'
-   id: threshold_db
    label: Threshold (dB)
    dtype: real
    default: '25'
    hide: ${ 'all' if clean_samples > 0 else 'none' }
-   id: clean_samples
    label: Clean samples
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_antennas }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_outputs }
-   domain: message
    id: telemetry
    optional: true

asserts:
- ${ 1 <= num_antennas <= 16 }
- ${ 1 <= num_outputs <= num_antennas }
- ${ 3 <= threshold_db <= 90 }
- ${ clean_samples >= 0 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.interference_canceller(
            ${num_antennas}, num_outputs=${num_outputs}, threshold_db=${threshold_db},
            clean_samples=${clean_samples})
    callbacks:
    - set_threshold_db(${threshold_db})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/interference_canceller.h>']
    declarations: 'noncoherent::interference_canceller::sptr ${id};'
    make: |-
        this->${id} = noncoherent::interference_canceller::make(
            ${num_antennas}, ${num_outputs}, ${threshold_db}, ${clean_samples});
    callbacks:
    - set_threshold_db(${threshold_db})
    link: ['gnuradio-noncoherent']

documentation: |-
    Removes strong interferers from the antennas, echoes and all, and gives the strongest of what remains. It needs no pilots and no calibration, so it can stand in front of any receiver. It follows interferers that move.

    Antennas: each interferer that fills the band takes one of them.
    Outputs: how many beams come out, strongest first.
    Threshold (dB): a source that is more than this over the noise is an interferer. Set it above the signal's SNR, or the signal is removed too; the log then warns.

    Clean samples: if not 0, the stream starts with so many samples of the signal without an interferer. Whatever is 6 dB stronger than those is then an interferer, and no threshold is needed.

    telemetry: the levels, and the number of sources removed, for every 4096 samples.

    Output k belongs to input k, and tags pass through. An output appears up to 8192 samples after its input. Gain and phase move smoothly.

file_format: 1
