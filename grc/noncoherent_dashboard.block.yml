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
-   id: plots
    label: Plots
    dtype: enum
    default: all
    options: [all, uncalibrated, compact]
    option_labels: [All, No beam pattern, Compact]
    hide: ${ 'part' if plots == 'all' else 'none' }
-   id: signal_angles
    label: True Angles (deg)
    dtype: real_vector
    default: '[]'
    hide: ${ 'part' if plots == 'all' else 'all' }
-   id: interferer_angles
    label: Interferers' (deg)
    dtype: real_vector
    default: '[]'
    hide: ${ 'part' if plots == 'all' else 'all' }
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
-   domain: message
    id: antennas
    optional: true
-   domain: message
    id: progress
    optional: true

asserts:
- ${ 1 <= num_antennas <= 256 }
- ${ 0 <= spacing <= 1000 }
- ${ 0.02 <= interval <= 60 }

templates:
    imports: from gnuradio.noncoherent.dashboard import dashboard as noncoherent_dashboard
    make: |-
        noncoherent_dashboard(
            ${num_antennas}, spacing=${spacing}, interval=${interval}, beams=${beams},
            plots="${plots}", signal_angles=${signal_angles}, interferer_angles=${interferer_angles})
        ${gui_hint() % ('self.%s.widget()' % id)}
    callbacks:
    - set_angles(${signal_angles}, ${interferer_angles})

documentation: |-
    Shows how a receiver of any scheme is doing: whether it is receiving or has gone silent, the goodput, SNR and lost frames over the last 30 seconds, the spectrum before and after cancelling, the symbols before and after combining, the eigenvalues, each antenna's level, and the beam pattern. Hold the pointer over a plot to read what it means.

    monitor: from the receiver's port of that name.
    antennas: likewise. It gives the spectrum before cancelling, and keeps that and the antennas' levels alive while no frame is found.
    progress: from any number of File Receivers. Each gets a bar.

    Decoder's Inputs: Beams is for a Turbo Decoder behind an Eigen Projector, which never sees the antennas. Connect the projector's telemetry to the port projector, and the two strongest eigenbeams of its first subband are drawn.
    Antennas: as many as the array has.
    Plots: the beam pattern means angle only on a calibrated, uniform linear array, so leave it out for most radios. Compact has only the spectrum and the curves over time, for two dashboards side by side.
    True Angles, Interferers': in a simulation, the directions to mark on the beam pattern. They can change while running.
    Spacing: between antennas, in wavelengths.
    Update Period: seconds. Only the newest frame is drawn, and the receiver never waits for the display.

    Python flowgraphs only.

file_format: 1
