# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_grassmann_detector
label: Grassmann Detector
category: '[Noncoherent]/Grassmann'
flags: [python, cpp]

parameters:
-   id: superposition
    label: Superposition
    dtype: raw
    default: noncoherent.superposition()
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '2'
-   id: method
    label: Method
    dtype: enum
    default: list
    options: [list, successive, ml, glrt]
    option_labels: [List, Successive, Maximum likelihood, Single-user GLRT]
-   id: list_size
    label: List Size
    dtype: int
    default: '4'
    hide: ${ 'none' if method == 'list' else 'all' }
-   id: level
    label: SNR
    dtype: enum
    default: estimated
    options: [estimated, given]
    option_labels: [Estimated, Given]
    hide: ${ 'all' if method == 'glrt' else 'none' }
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '10'
    hide: ${ 'none' if level == 'given' and method != 'glrt' else 'all' }
-   id: noise_power
    label: Noise Power
    dtype: real
    default: '1'
    hide: ${ 'none' if level == 'given' and method != 'glrt' else 'all' }
-   id: window
    label: Window (codewords)
    dtype: int
    default: '4096'
    hide: ${ 'part' if level == 'estimated' and method != 'glrt' else 'all' }

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ superposition.length }
    multiplicity: ${ num_antennas }

outputs:
-   domain: stream
    dtype: byte
    multiplicity: ${ superposition.users }

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ 1 <= list_size <= 256 }
- ${ -20 <= snr_db <= 60 }
- ${ 1e-24 <= noise_power <= 1e24 }
- ${ 16 <= window <= 65536 }
- ${ superposition.hypotheses <= 65536 or method == 'glrt' or (method != 'ml' and level == 'given') }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.grassmann_detector(
            ${superposition}, ${num_antennas}, "${method}", ${list_size},
            ${snr_db if level == "given" else None}, ${noise_power}, ${window})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/grassmann_detector.h>']
    declarations: 'noncoherent::grassmann_detector::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::grassmann_detector::make(
            ${companion.cpp_superposition(superposition)}, ${num_antennas},
            {"${method}", ${list_size}, ${snr_db if level == "given" else "std::nullopt"}, double(${noise_power})},
            ${window});
    link: ['gnuradio-noncoherent']

documentation: |-
    Decides every user's Grassmannian codeword, knowing nothing of the channel.

    Superposition: the id of the Superposition block that the encoder has.
    Method: Successive decides one user after another, strongest first. List does the same, but keeps List Size candidates at each stage, and comes close to Maximum likelihood, which takes at most 65,536 hypotheses. Single-user GLRT treats each user as if it were alone.
    SNR: of all users together, in dB per antenna, with the Noise Power per sample. When Estimated, both come from each Window of codewords, and only whole windows pass.

    in: a port for each receive antenna, with the T values of a codeword.
    out: a port for each user, with one index per byte.

file_format: 1
