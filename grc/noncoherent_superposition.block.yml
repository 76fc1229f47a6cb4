# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_superposition
label: Superposition
category: '[Noncoherent]/Grassmann'
flags: [show_id, not_dsp, python, cpp]

parameters:
-   id: shares
    label: Power Shares
    dtype: real_vector
    default: '[0.9, 0.1]'
-   id: codebooks
    label: Codebooks
    dtype: raw
    default: '[]'
    hide: ${ 'none' if codebooks else 'part' }
# The C++ generator takes a variable's type from this. There, the variable holds JSON text.
-   id: value
    dtype: string
    hide: all

value: ${ noncoherent.superposition(shares, codebooks) }

templates:
    imports: from gnuradio import noncoherent
    var_make: self.${id} = ${id} = noncoherent.superposition(${shares}, ${codebooks})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/grassmann_codebook.h>']
    var_make: |-
        <%! from gnuradio.noncoherent import companion %>\
        ${id} = noncoherent::superposition::load(${companion.cpp_numbers(shares)}, ${companion.cpp_strings(codebooks)}).to_json();
    link: ['gnuradio-noncoherent']

documentation: |-
    The users of a Grassmannian downlink. Type this block's id into the Superposition field of the other blocks, at both ends. It cannot change while running.

    Power Shares: one for each user, scaled to sum to 1. The user with the worst signal needs the largest.
    Codebooks: a list of built-in names or of paths (.json, .npy, .mat, or Game of Sloanes text); one for all users, or one each. Built in, as T x M x points: "4x2x8", "4x2x16", "4x2x32", "4x2x64", "4x2x256" and "4x1x16". An empty list gives 16 points for two transmit antennas, with bases chosen for superposition if there are two users.

    Other fields can use ID.users, ID.length (T), ID.antennas (M) and ID.payload_bytes(WAVEFORM, USER).

file_format: 1
