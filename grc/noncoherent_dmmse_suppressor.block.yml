# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_dmmse_suppressor
label: DMMSE Suppressor
category: '[Noncoherent]/Spatial'
flags: [python, cpp]

parameters:
-   id: num_inputs
    label: Inputs
    dtype: int
    default: '4'
-   id: num_outputs
    label: Outputs
    dtype: int
    default: '2'
-   id: vlen
    label: Vector Length
    dtype: int
    default: '200'
-   id: window
    label: Window (items)
    dtype: int
    default: '65'
-   id: pilots
    label: Pilots
    dtype: complex_vector
    default: noncoherent.waveform().pilots()
-   id: tile_symbols
    label: Tile Symbols
    dtype: int
    default: '5'
-   id: tile_carriers
    label: Tile Carriers
    dtype: int
    default: '2'
-   id: subbands
    label: Subbands
    dtype: int
    default: '1'
    hide: ${ 'part' if subbands == 1 else 'none' }

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }
    multiplicity: ${ num_inputs }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }
    multiplicity: ${ num_outputs }
-   domain: message
    id: telemetry
    optional: true

asserts:
- ${ 1 <= num_inputs <= 256 }
- ${ 1 <= num_outputs <= num_inputs }
- ${ 1 <= vlen <= 65536 }
- ${ 1 <= window and window * vlen <= 2 ** 24 }
- ${ 1 <= subbands <= vlen }
- ${ len(pilots) == window * vlen }
- ${ any(pilots) }
- ${ 1 <= tile_symbols <= window }
- ${ 1 <= tile_carriers <= vlen }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.dmmse_suppressor(
            ${num_inputs}, ${num_outputs}, vlen=${vlen}, window=${window}, pilots=${pilots},
            tile_symbols=${tile_symbols}, tile_carriers=${tile_carriers}, subbands=${subbands})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/dmmse_suppressor.h>']
    declarations: 'noncoherent::dmmse_suppressor::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::dmmse_suppressor::make(
            ${num_inputs}, ${num_outputs}, ${vlen()}, ${window()},
            ${companion.cpp_pilots(pilots)},
            ${tile_symbols()}, ${tile_carriers()}, ${subbands});
    link: ['gnuradio-noncoherent']

documentation: |-
    Suppresses interference with differential MMSE correlators, trained on the pilots of each window. The first item must start a window, as it does after OFDM Synchroniser.

    Inputs: antennas, or the modes of an Eigen Projector.
    Outputs: how many beams come out, best first, each of unit power.
    Vector Length (complex values), Window (items): a waveform's carriers and frame_symbols.
    Pilots: Window x Vector Length known symbols, and 0 where there are none: a waveform's pilots().
    Tile Symbols, Tile Carriers: the patch over which the channel is nearly constant: a waveform's tile_symbols and tile_carriers.
    Subbands: equal parts of an item, each with its own correlators. Each needs some pilots.

    telemetry: for each window, a dictionary of eigenvalues (near 1 for a beam that hears only the pilots' sender), above_half and weights.

file_format: 1
