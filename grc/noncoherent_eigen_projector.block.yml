# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_eigen_projector
label: Eigen Projector
category: '[Noncoherent]/Spatial'
flags: [python, cpp]

parameters:
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: num_modes
    label: Modes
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

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }
    multiplicity: ${ num_antennas }
-   domain: stream
    label: cov
    dtype: complex
    vlen: ${ subbands * num_antennas ** 2 }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ vlen }
    multiplicity: ${ num_modes }
-   domain: message
    id: telemetry
    optional: true

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ 1 <= num_modes <= num_antennas }
- ${ 1 <= vlen <= 65536 }
- ${ 1 <= window and window * vlen <= 2 ** 24 }
- ${ 1 <= subbands <= vlen }

templates:
    imports: from gnuradio import noncoherent
    make: |-
        noncoherent.eigen_projector(
            ${num_antennas}, ${num_modes}, vlen=${vlen}, window=${window}, subbands=${subbands})

cpp_templates:
    includes: ['#include <gnuradio/noncoherent/eigen_projector.h>']
    declarations: 'noncoherent::eigen_projector::sptr ${id};'
    make: |-
        this->${id} = noncoherent::eigen_projector::make(
            ${num_antennas}, ${num_modes}, ${vlen()}, ${window()}, ${subbands});
    link: ['gnuradio-noncoherent']

documentation: |-
    Eigenbeamforming: projects the antennas on the strongest eigenvectors of their covariance. It needs no pilots and no calibration, so it serves any waveform.

    Modes: how many beams come out, strongest first. A strong interferer takes the first, so leave room for it.
    Antennas, Vector Length (complex values), Window (items), Subbands: as in the Covariance Estimator that feeds cov from the same streams.

    Each beam has unit norm, and its phase continues from window to window.
    telemetry: for each window, a dictionary of eigenvalues, weights, gain and gain_db.

file_format: 1
