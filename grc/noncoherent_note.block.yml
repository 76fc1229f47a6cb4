# SPDX-License-Identifier: GPL-3.0-or-later
id: noncoherent_note
label: Window Note
category: '[Noncoherent]/Links'
flags: [python, need_qt_gui]

parameters:
-   id: text
    label: Text
    dtype: string
    default: What to look at.
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part
value: ${ text }

templates:
    imports: from gnuradio.noncoherent.dashboard import note as noncoherent_note
    var_make: self.${id} = ${id} = ${text}
    make: |-
        self._${id}_label = noncoherent_note(self.${id})
        ${gui_hint() % ('self._%s_label' % id)}

documentation: |-
    A paragraph in the flowgraph's window, which tells the reader what to look at. It wraps to the window's width, and may hold HTML such as <b>bold</b>.

    Like the dashboards, it opens the window at 1200 by 720 pixels, or as large as the screen allows, so that no plot starts hidden behind a scroll bar.

    Python flowgraphs only.

file_format: 1
