# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_grassmann_encoder
label: Grassmann Encoder
category: '[Noncoherent]/Grassmann'
flags: [python, cpp]

parameters:
-   id: superposition
    label: Superposition
    dtype: raw
    default: noncoherent.superposition()

inputs:
-   domain: stream
    dtype: byte
    multiplicity: ${ superposition.users }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ superposition.length }
    multiplicity: ${ superposition.antennas }

asserts:
- ${ isinstance(superposition, noncoherent.superposition) }

templates:
    imports: from gnuradio import noncoherent
    make: noncoherent.grassmann_encoder(${superposition})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/grassmann_encoder.h>']
    declarations: 'noncoherent::grassmann_encoder::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::grassmann_encoder::make(${companion.cpp_superposition(superposition)});
    link: ['gnuradio-noncoherent']

documentation: |-
    Adds up one Grassmannian codeword of each user, with no channel code and no frame.

    Superposition: the id of a Superposition block.

    in: a port for each user, with one index into its codebook per byte. Larger values wrap round.
    out: a port for each transmit antenna, with the T values of a codeword. The ports' powers add up to 1.

file_format: 1
