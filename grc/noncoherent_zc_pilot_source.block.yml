# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_zc_pilot_source
label: Zadoff-Chu Pilot Source
category: '[Noncoherent]/Coherent'
flags: [python, cpp]

parameters:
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
-   id: gap
    label: Gap (samples)
    dtype: int
    default: '0'
-   id: repeat
    label: Times
    dtype: int
    default: '0'
    hide: part

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ num_users }

asserts:
- ${ num_users <= 256 }
- ${ num_users >= 1 and num_taps >= 1 }
- ${ noncoherent.zc_pilot_length(num_users, num_taps, length, root) > 0 }
- ${ 0 <= gap <= 1e9 }
- ${ 0 <= repeat <= 1e9 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.zc_pilot_source(
            ${num_users}, ${num_taps}, length=${length}, root=${root}, gap=${gap}, repeat=${repeat})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/zc_pilot_source.h>']
    declarations: 'noncoherent::zc_pilot_source::sptr ${id};'
    make: |-
        this->${id} = noncoherent::zc_pilot_source::make(
            ${num_users}, ${num_taps}, ${length}, ${root}, ${gap}, ${repeat});
    link: ['gnuradio-noncoherent']

documentation: |-
    Trainings for the Zadoff-Chu Channel Estimator, on one output per user. A training is the pilot twice, at magnitude 1. Each user's pilot is the last one's, delayed cyclically by Taps.

    Taps: the longest channel, in samples, with the user's timing error.
    Length: a prime above Users x Taps. 0 takes the least, which is noncoherent.zc_pilot_length(users, taps).
    Root: 1 to Length - 1.
    Gap: zeros after each training.
    Times: how many trainings to send. 0 is for ever.

    The first sample of each training has the tag "training".

file_format: 1
