# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_cell_dashboard
label: Cell Dashboard
category: '[Noncoherent]/Cell'
flags: [python, need_qt_gui]

parameters:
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
    id: status
-   domain: message
    id: monitor
    optional: true
-   domain: message
    id: antennas
    optional: true

asserts:
- ${ 0.02 <= interval <= 60 }

templates:
    imports: from gnuradio.noncoherent.dashboard import cell_dashboard as noncoherent_cell_dashboard
    make: |-
        noncoherent_cell_dashboard(interval=${interval})
        ${gui_hint() % ('self.%s.widget()' % id)}

documentation: |-
    Shows a Cell Station or a Cell Terminal: each terminal's state, rates, round trip and corrections, the goodput and SNR of both directions over the last 30 seconds, the frames that had to be sent again, and the spectrum before and after cancelling.

    status, monitor, antennas: from the ports of those names.

    Python flowgraphs only.

file_format: 1
