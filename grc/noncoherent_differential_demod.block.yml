# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_differential_demod
label: Differential Demodulator
category: '[Noncoherent]/Demodulation'
flags: [python, cpp]

parameters:
-   id: num_inputs
    label: Inputs
    dtype: int
    default: '2'
-   id: vlen
    label: Vector Length
    dtype: int
    default: '200'
-   id: order
    label: Order
    dtype: int
    default: '4'
    options: ['2', '4', '8']
    option_labels: [DBPSK, DQPSK, D8PSK]

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }
    multiplicity: ${ num_inputs }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }
-   domain: stream
    label: llr
    dtype: float
    vlen: ${ vlen * (order.bit_length() - 1) }
    optional: true

asserts:
- ${ 1 <= num_inputs <= 256 }
- ${ 1 <= vlen <= 65536 }
- ${ order in (2, 4, 8) }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.differential_demod(${num_inputs}, vlen=${vlen}, order=${order})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/differential_demod.h>']
    declarations: 'noncoherent::differential_demod::sptr ${id};'
    make: |-
        this->${id} = noncoherent::differential_demod::make(${num_inputs}, ${vlen()}, ${order()});
    link: ['gnuradio-noncoherent']

documentation: |-
    Detects differential PSK along time, on each carrier, over all inputs, with no channel estimate.

    Inputs: antennas or beams.
    Vector Length: complex values (carriers) in an item; 1 for a single-carrier signal at one sample per symbol.
    Order: the number of phases.

    out: the mean over the inputs of conj(y[n - 1]) y[n]; 0 for the first item.
    llr: log2(Order) max-log LLRs per carrier, Gray coded, most significant bit first, positive for 0. They are in the units of out, not scaled by the noise.

file_format: 1
