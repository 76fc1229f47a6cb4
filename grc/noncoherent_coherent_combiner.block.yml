# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_coherent_combiner
label: Coherent Combiner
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
-   id: fft_size
    label: FFT Size
    dtype: int
    default: '256'
-   id: window
    label: Symbols per Estimate
    dtype: int
    default: '14'
-   id: method
    label: Method
    dtype: enum
    default: zf
    options: [zf, mmse, mrc]
    option_labels: [Zero forcing, MMSE, Maximum ratio]
-   id: noise_power
    label: Noise Power
    dtype: real
    default: '0'
    hide: ${ 'none' if method == 'mmse' else 'all' }

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ fft_size }
    multiplicity: ${ num_antennas }
-   label: taps
    domain: stream
    dtype: complex
    vlen: ${ num_users * num_antennas * num_taps }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ fft_size }
    multiplicity: ${ num_users }

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ 1 <= num_users <= 64 }
- ${ 1 <= num_taps <= fft_size <= 8192 }
- ${ 1 <= window and window * fft_size <= 2**24 }
- ${ method != 'zf' or num_antennas >= num_users }
- ${ noise_power >= 0 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.coherent_combiner(
            ${num_antennas}, ${num_users}, ${num_taps}, ${fft_size}, ${window}, method="${method}",
            noise_power=${noise_power})
    callbacks:
    - set_noise_power(${noise_power})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/coherent_combiner.h>']
    declarations: 'noncoherent::coherent_combiner::sptr ${id};'
    make: |-
        this->${id} = noncoherent::coherent_combiner::make(
            ${num_antennas}, ${num_users}, ${num_taps}, ${fft_size}, ${window}, "${method}",
            ${noise_power});
    callbacks:
    - set_noise_power(${noise_power})
    link: ['gnuradio-noncoherent']

documentation: |-
    Separates users who send OFDM symbols on the same subcarriers. Each antenna's items are whole FFTs, not shifted, and the last input takes the Zadoff-Chu Channel Estimator's taps. Each output is one user's symbols, at unit gain.

    Symbols per Estimate: how many items of each antenna go with one item of taps.
    Method: Zero forcing nulls the other users, and needs as many antennas as users. MMSE weighs them against the noise. Maximum ratio ignores them.
    Noise Power: linear, on one bin of one antenna, where a user's symbols have power 1 before the channel. It can change while running.

file_format: 1
