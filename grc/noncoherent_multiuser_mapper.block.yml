# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_multiuser_mapper
label: Multi-user Mapper
category: '[Noncoherent]/Multi-user'
flags: [python, cpp]

parameters:
-   id: num_users
    label: Users
    dtype: int
    default: '2'
-   id: order
    label: Order
    dtype: int
    default: '4'
    options: ['2', '4', '8']
    option_labels: [DBPSK, DQPSK, D8PSK]
-   id: constellation
    label: Constellation
    dtype: enum
    default: auto
    options: [auto, eep, uep, rotated]
    option_labels: [Automatic, EEP, UEP, Rotated]
-   id: labelling
    label: Labelling
    dtype: enum
    default: gray
    options: [gray, natural]
    option_labels: [Gray, Natural]
    hide: part
-   id: user
    label: User
    dtype: int
    default: '0'
-   id: vlen
    label: Vector Length
    dtype: int
    default: '1'

inputs:
-   domain: stream
    dtype: byte
    vlen: ${ vlen }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }

asserts:
- ${ order in (2, 4, 8) }
- ${ 1 <= num_users <= 4 }
- ${ order ** num_users <= 256 }
- ${ constellation != 'eep' or num_users != 3 }
- ${ 1 <= vlen <= 65536 }
- ${ 0 <= user < num_users }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.multiuser_mapper(
            noncoherent.joint_constellation(${num_users}, ${order}, "${constellation}", "${labelling}"),
            ${user}, vlen=${vlen})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/multiuser_mapper.h>']
    declarations: 'noncoherent::multiuser_mapper::sptr ${id};'
    make: |-
        this->${id} = noncoherent::multiuser_mapper::make(
            noncoherent::joint_constellation(${num_users}, ${order}, "${constellation}", "${labelling}"),
            ${user}, ${vlen()});
    link: ['gnuradio-noncoherent']

documentation: |-
    One user's differential PSK, from a constellation whose sum over the users tells each of them.

    Constellation: EEP interleaves the users' phases evenly, and cannot tell three users apart. UEP favours the first user. Rotated keeps the sums of the steps furthest apart. Automatic is EEP for up to two users, and Rotated for more.
    User: from 0.
    Vector Length: carriers in an item. Each is stepped from its value an item ago.

    in: one label in the low bits of each byte.
    out: symbols of unit magnitude.

file_format: 1
