# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_dashboard
label: Link Dashboard
category: '[Noncoherent]/Links'
flags: [python, need_qt_gui]

parameters:
-   id: beams
    label: Decoder's Inputs
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Antennas, Beams]
    hide: ${ 'none' if beams == 'True' else 'part' }
-   id: num_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: spacing
    label: Spacing (wavelengths)
    dtype: real
    default: '0.5'
    hide: part
-   id: interval
    label: Update Period (s)
    dtype: real
    default: '0.2'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: monitor
-   domain: message
    id: projector
    optional: true
    hide: ${ beams != 'True' }

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ 0 <= spacing <= 1000 }
- ${ 0.02 <= interval <= 60 }

templates:
    imports: from gnuradio.noncoherent.dashboard import dashboard as noncoherent_dashboard
    make: |-
        noncoherent_dashboard(
            ${num_antennas}, spacing=${spacing}, interval=${interval}, beams=${beams})
        ${gui_hint() % ('self.%s.widget()' % id)}

documentation: |-
    Shows what a receiver's monitor port reports: frame counters and antenna faults, the beam pattern, the eigenvalues of the array's covariance, the phase steps before and after combining, and each antenna's level in dB.

    The beam pattern means angle only on a calibrated, uniform linear array. The link itself needs no calibration.

    Decoder's Inputs: Beams is for a Turbo Decoder behind an Eigen Projector, which never sees the antennas. Connect the projector's telemetry to the port projector: it gives the eigenvalues and the strongest eigenbeam of its first subband. There are then no antenna levels.
    Antennas: as many as the array has.
    Spacing: between antennas, in wavelengths.
    Update Period: seconds. Only the newest frame is drawn, and the receiver never waits for the display.

    Python flowgraphs only.

file_format: 1
