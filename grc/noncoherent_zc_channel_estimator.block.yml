# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_zc_channel_estimator
label: Zadoff-Chu Channel Estimator
category: '[Noncoherent]/Coherent'
flags: [python, cpp]

parameters:
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '8'
-   id: num_users
    label: Users
    dtype: int
    default: '4'
-   id: num_taps
    label: Taps
    dtype: int
    default: '20'
-   id: length
    label: Length
    dtype: int
    default: '0'
-   id: root
    label: Root
    dtype: int
    default: '1'
    hide: part
-   id: method
    label: Method
    dtype: enum
    default: mvue
    options: [mvue, learned, mmse, ls]
    option_labels: [MVUE, Learned, MMSE, Least squares]
-   id: gains
    label: Gains
    dtype: real_vector
    default: '[]'
    hide: ${ 'all' if method == 'ls' else 'none' }
-   id: zetas
    label: Zetas
    dtype: real_vector
    default: '[]'
    hide: ${ 'none' if method == 'mmse' else 'all' }
-   id: averaged_taps
    label: Averaged Taps
    dtype: int
    default: '0'
    hide: part
-   id: memory
    label: Memory (items)
    dtype: int
    default: '200'
    hide: ${ 'part' if method == 'learned' else 'all' }

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ length or noncoherent.zc_pilot_length(num_users, num_taps) }
    multiplicity: ${ num_antennas }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ num_users * num_antennas * num_taps }
-   domain: message
    id: statistics
    optional: true

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ num_users >= 1 and num_taps >= 1 }
- ${ noncoherent.zc_pilot_length(num_users, num_taps, length, root) > 0 }
- ${ len(gains) in (0, 1, num_users) and all(x >= 0 for x in gains) }
- ${ len(zetas) in (0, 1, num_users) and all(x > 0 for x in zetas) }
- ${ method != 'mmse' or len(zetas) > 0 }
- ${ 0 <= averaged_taps <= num_taps }
- ${ 1 <= memory <= 1000000 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.zc_channel_estimator(
            ${num_antennas}, ${num_users}, ${num_taps}, ${length}, root=${root}, method="${method}",
            gains=${gains}, zetas=${zetas}, averaged_taps=${averaged_taps}, memory=${memory})
    callbacks:
    - set_gains(${gains}, ${zetas})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/zc_channel_estimator.h>']
    declarations: 'noncoherent::zc_channel_estimator::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::zc_channel_estimator::make(
            ${num_antennas}, ${num_users}, ${num_taps}, ${length}, ${root}, "${method}",
            ${companion.cpp_numbers(gains)}, ${companion.cpp_numbers(zetas)},
            ${averaged_taps}, ${memory});
    callbacks:
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        set_gains(${companion.cpp_numbers(gains)}, ${companion.cpp_numbers(zetas)})
    link: ['gnuradio-noncoherent']

documentation: |-
    Estimates the taps from every user to every antenna. An input item is the second copy of the Zadoff-Chu Pilot Source's pilot: cut it out with Keep M in N and Stream to Vector. An output item is [user][antenna][tap].

    Taps: the longest channel, in samples, with the user's timing error.
    Length: a prime above Users x Taps. 0 takes the least, which is noncoherent.zc_pilot_length(users, taps).
    Root: 1 to Length - 1.
    Method: Least squares only correlates. MMSE scales that by gain / zeta, and MVUE does so with zeta measured. Learned shrinks each tap and direction by the statistics of the items so far.
    Gains: each user's received power per tap, linear; one for all, or one each. Empty measures them, and assumes that no other cell uses the same pilots.
    Zetas: each user's gain, plus its pilot contamination, plus the noise power over Length.
    Averaged Taps: zeta is measured over the first so many; 0 for all.
    Memory: Learned averages over about this many items.

    statistics: a dictionary for each item, with zeta and power for each user, and noise_power per sample.

    Gains and Zetas can change while running.

file_format: 1
