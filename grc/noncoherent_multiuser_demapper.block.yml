# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_multiuser_demapper
label: Multi-user Demapper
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
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '8'
-   id: vlen
    label: Vector Length
    dtype: int
    default: '1'
-   id: noise_power
    label: Noise Power
    dtype: real
    default: '1'
-   id: powers
    label: User Powers
    dtype: real_vector
    default: '[1, 1]'
-   id: metric
    label: Metric
    dtype: enum
    default: exact
    options: [exact, paper]
    option_labels: [Exact, As published]

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }
    multiplicity: ${ num_antennas }

outputs:
-   domain: stream
    label: llr
    dtype: float
    vlen: ${ vlen * (order.bit_length() - 1) }
    multiplicity: ${ num_users }

asserts:
- ${ order in (2, 4, 8) }
- ${ 1 <= num_users <= 4 }
- ${ order ** num_users <= 256 }
- ${ constellation != 'eep' or num_users != 3 }
- ${ 1 <= vlen <= 65536 }
- ${ 1 <= num_antennas <= 256 }
- ${ 0 <= noise_power <= 1e18 }
- ${ len(powers) in (0, num_users) and all(1e-18 <= x <= 1e18 for x in powers) }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.multiuser_demapper(
            noncoherent.joint_constellation(${num_users}, ${order}, "${constellation}", "${labelling}"),
            ${num_antennas}, vlen=${vlen}, noise_power=${noise_power}, powers=${powers},
            metric="${metric}")
    callbacks:
    - set_noise_power(${noise_power})
    - set_powers(${powers})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/multiuser_demapper.h>']
    declarations: 'noncoherent::multiuser_demapper::sptr ${id};'
    make: |-
        <%! from gnuradio.noncoherent import companion %>\
        this->${id} = noncoherent::multiuser_demapper::make(
            noncoherent::joint_constellation(${num_users}, ${order}, "${constellation}", "${labelling}"),
            ${num_antennas}, ${vlen()}, ${noise_power}, ${companion.cpp_numbers(powers)},
            "${metric}");
    callbacks:
    - set_noise_power(${noise_power})
    - |-
        <%! from gnuradio.noncoherent import companion %>\
        set_powers(${companion.cpp_numbers(powers)})
    link: ['gnuradio-noncoherent']

documentation: |-
    Combines the antennas' symbol pairs and demaps all users, for a channel code of your own. It takes the antennas to fade independently, and wants many.

    Constellation: EEP interleaves the users' phases evenly, and cannot tell three users apart. UEP favours the first user. Rotated keeps the sums of the steps furthest apart. Automatic is EEP for up to two users, and Rotated for more.
    Vector Length: carriers in an item. Each is paired with its value an item ago.
    Noise Power, User Powers: linear, on one antenna and carrier. Both can change while running.
    Metric: Exact is the likelihood of the pair under Rayleigh fading. As published is max-log in Gaussian interference.

    llr: for each user, log2(Order) LLRs per carrier, most significant bit first, positive for 0.

file_format: 1
