# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_covariance_estimator
label: Covariance Estimator
category: '[Noncoherent]/Spatial'
flags: [python, cpp]

parameters:
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: vlen
    label: Vector Length
    dtype: int
    default: '200'
-   id: window
    label: Window (items)
    dtype: int
    default: '65'
-   id: subbands
    label: Subbands
    dtype: int
    default: '1'
    hide: ${ 'part' if subbands == 1 else 'none' }
-   id: forgetting
    label: Forgetting
    dtype: real
    default: '0'
    hide: ${ 'none' if forgetting else 'part' }

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }
    multiplicity: ${ num_antennas }
-   domain: message
    id: command
    optional: true

outputs:
-   domain: stream
    label: cov
    dtype: complex
    vlen: ${ subbands * num_antennas ** 2 }

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ 1 <= vlen <= 65536 }
- ${ 1 <= window and window * vlen <= 2 ** 24 }
- ${ 1 <= subbands <= vlen }
- ${ 0 <= forgetting <= 1 }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.covariance_estimator(
            ${num_antennas}, vlen=${vlen}, window=${window}, subbands=${subbands},
            forgetting=${forgetting})
    callbacks:
    - set_forgetting(${forgetting})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/covariance_estimator.h>']
    declarations: 'noncoherent::covariance_estimator::sptr ${id};'
    make: |-
        this->${id} = noncoherent::covariance_estimator::make(
            ${num_antennas}, ${vlen()}, ${window()}, ${subbands}, ${forgetting});
    callbacks:
    - set_forgetting(${forgetting})
    link: ['gnuradio-noncoherent']

documentation: |-
    Estimates the spatial covariance of an array, for an Eigen Projector with the same settings.

    Vector Length: complex values in an item. After OFDM Synchroniser it is the waveform's carriers; for plain samples, 1.
    Window: items per estimate. After OFDM Synchroniser it is the waveform's frame_symbols.
    Subbands: equal parts of an item, each with its own estimate.
    Forgetting: the weight of the last output in the next, from 0 (none) to 1 (frozen). It can change while running.

    Out: for each window, one item of Subbands x Antennas x Antennas, row-major: the mean of y_i conj(y_j). NaN and infinite samples count as zero.
    command: a dictionary or pair with "forgetting" (a number) or "reset".

file_format: 1
