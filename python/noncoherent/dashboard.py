# SPDX-License-Identifier: GPL-3.0-or-later
"""A live picture of a receiver, on GNU Radio's stock Qt sinks.

    board = dashboard(num_antennas=4)
    flowgraph.msg_connect(receiver, "monitor", board, "monitor")
    board.widget().show()

This module imports Qt, so the package does not import it.
"""

import html
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, pdu, qtgui
from PyQt5 import QtCore, QtWidgets, sip

from .noncoherent_python import beam_pattern

ANGLES = np.linspace(-90, 90, 256)  # a power of two suits the scheduler's buffers
MAX_EIGENVALUES = 16  # a receiver reports no more
FLOOR_DB = -150.0
BAR = 32  # points across one bar: the stock sink draws only lines
COLOUR = "#1f5fa8"

CALIBRATION_NOTE = ("The beam pattern means angle only on a calibrated, uniform linear array. "
                    "The link itself needs no calibration.")
GAP = 5 * "&nbsp;"
COUNTERS = {
    "frames_ok": "Decoded <b>{:,.0f}</b>",
    "frames": "of <b>{:,.0f}</b> frames",
    "snr_db": GAP + "SNR after combining <b>{:.1f} dB</b>",
    "carrier_offset": GAP + "Offset <b>{:+.2f}</b> subcarriers",
    "iterations": GAP + "Iterations <b>{:.0f}</b>",
}


class _Inbox(gr.basic_block):
    """Keeps the newest message and does nothing else, so its queue never grows."""

    def __init__(self) -> None:
        super().__init__("dashboard_inbox", None, None)
        self._newest: Any = None
        self._read: Any = None
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.keep)

    def keep(self, message: Any) -> None:
        self._newest = message

    def unread(self) -> Any:
        """The newest message, once; then None."""
        last, self._read = self._read, self._newest
        return None if self._read is last else self._read


def _entries(message: Any) -> dict[str, Any]:
    """The entries of a dictionary. pmt.is_dict() passes any pair, so this walks it."""
    entries: dict[str, Any] = {}
    while pmt.is_pair(message) and pmt.is_pair(pmt.car(message)):
        entries.setdefault(str(pmt.caar(message)), pmt.cdar(message))
        message = pmt.cdr(message)
    if not entries or not pmt.is_null(message):
        raise ValueError("it is not a dictionary with entries")
    return entries


def _vector(key: str, value: Any, kind: type, row: int = 1) -> np.ndarray:
    """One or more whole rows of finite numbers."""
    if not (pmt.is_c32vector if kind is complex else pmt.is_f32vector)(value):
        raise ValueError(f"'{key}' is not a vector of {kind.__name__} values")
    values: np.ndarray = np.array(pmt.to_python(value), kind)
    if len(values) == 0 or len(values) % row:
        raise ValueError(f"'{key}' has {len(values)} values, not rows of {row}; "
                         "check the number of antennas")
    if not np.isfinite(values).all():
        raise ValueError(f"'{key}' is not finite")
    return values


def _widget_of(sink: Any) -> Any:
    kind: Any = QtWidgets.QWidget
    return sip.wrapinstance(sink.qwidget(), kind)


def _bars(heights_db: np.ndarray) -> np.ndarray:
    outline = np.full((len(heights_db), BAR), FLOOR_DB)
    outline[:, BAR // 5:1 - BAR // 5] = heights_db[:, None]
    return outline.ravel()


class dashboard(gr.hier_block2):
    """Draws the messages of a receiver's "monitor" port.

    The receiver never waits for it. A timer in Qt's thread draws the newest message every
    `interval` seconds, and the others are never read. An absent entry leaves its plot as it
    was; a malformed message is logged and dropped. The plots outlive the receiver, so that
    they show the last frame of a recording: the flowgraph ends on stop(), not by itself.

    `spacing` is in wavelengths. `beams` is for a turbo_decoder behind an eigen_projector,
    which never sees the antennas. The projector's "telemetry" then goes to the port
    "projector", and gives the eigenvalues and the strongest eigenbeam of its first subband.
    """

    def __init__(self, num_antennas: int, spacing: float = 0.5, interval: float = 0.2,
                 beams: bool = False) -> None:
        beam_pattern([1] * max(num_antennas, 0), num_antennas, [], spacing)  # checks both
        if not 0.02 <= interval <= 60:
            raise ValueError(f"interval must be from 0.02 to 60 seconds, not {interval}")
        super().__init__("dashboard", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        self.shown: dict[str, Any] = {}
        """What is on display, by the name of its entry; "pattern" is in dB at ANGLES."""
        self.dropped = 0
        """Malformed messages among those read."""
        self._antennas, self._spacing, self._beams = num_antennas, spacing, beams
        self._modes = min(num_antennas, MAX_EIGENVALUES)
        self._quiet_until = 0.0
        self._log = gr.logger("dashboard")

        self._inboxes = {port: _Inbox() for port in ["monitor", "projector"][:1 + beams]}
        for port, inbox in self._inboxes.items():
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, inbox, "in")
        self._outlet = gr.basic_block("dashboard_outlet", None, None)

        self._sinks: dict[str, Any] = {}
        self._add_curve("pattern", "Strongest eigenbeam" if beams else "Beam pattern",
                        "Degrees from broadside", "Gain (dB)",
                        len(ANGLES), ANGLES[0], ANGLES[1] - ANGLES[0])
        self._sinks["pattern"].set_y_axis(-30, 5 * np.ceil(2 * np.log10(num_antennas) + 0.5))
        self._add_curve("eigenvalues", "Eigenvalues", "Mode", "Share (dB)",
                        BAR * self._modes, 0.5, 1 / BAR)
        self._sinks["eigenvalues"].set_y_axis(-50, 0)
        self._add_constellation("before", "First beam" if beams else "Before: antenna 0")
        self._add_constellation("after", "After: combined")
        if not beams:
            self._add_curve("level_db", "Antenna levels", "Antenna", "Power (dB)",
                            BAR * num_antennas, -0.5, 1 / BAR)
        self._level_top = np.inf
        self._lay_out()

        self._timer = QtCore.QTimer(self._widget)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(round(1000 * interval))
        QtCore.QTimer.singleShot(0, self._make_room)

    def widget(self) -> QtWidgets.QWidget:
        return self._widget

    def _add_curve(self, key: str, title: str, x_label: str, y_label: str, points: int,
                   start: float, step: float) -> None:
        sink = qtgui.vector_sink_f(points, start, step, x_label, y_label, title)
        sink.set_line_width(0, 2)
        stream = pdu.pdu_to_tagged_stream(gr.types.float_t, "packet_len")
        vectors = blocks.stream_to_vector(gr.sizeof_float, points)
        vectors.set_output_multiple(2)
        self.connect(stream, vectors, sink)
        self._add_sink(key, sink, stream, "pdus")

    def _add_constellation(self, key: str, title: str) -> None:
        sink = qtgui.const_sink_c(512, title, 0)
        sink.set_x_axis(-2.5, 2.5)
        sink.set_y_axis(-2.5, 2.5)
        sink.set_line_style(0, QtCore.Qt.PenStyle.NoPen)
        sink.set_line_marker(0, 0)
        sink.set_line_alpha(0, 0.5)
        self._add_sink(key, sink, sink, "in")

    def _add_sink(self, key: str, sink: Any, entrance: Any, port: str) -> None:
        sink.set_line_color(0, COLOUR)
        sink.set_update_time(0.01)
        sink.disable_legend()
        self._outlet.message_port_register_out(pmt.intern(key))
        self.msg_connect(self._outlet, key, entrance, port)
        self._sinks[key] = sink

    def _lay_out(self) -> None:
        self._widget = QtWidgets.QWidget()
        self._status = QtWidgets.QLabel("Waiting for the first frame")
        column = QtWidgets.QVBoxLayout(self._widget)
        column.addWidget(self._status)
        for keys in ("pattern", "eigenvalues"), ("before", "after", "level_db"):
            row = QtWidgets.QHBoxLayout()
            column.addLayout(row, 1)
            for key in filter(self._sinks.__contains__, keys):
                plot = _widget_of(self._sinks[key])
                plot.setMinimumSize(300, 250)
                row.addWidget(plot, 2 if key == "pattern" else 1)
        column.addWidget(QtWidgets.QLabel(CALIBRATION_NOTE))

    def _make_room(self) -> None:
        """Companion's window opens small, and would hide half the plots behind scroll bars."""
        window = self._widget.window()
        window.resize(window.size().expandedTo(QtCore.QSize(1040, 700)))

    def _refresh(self) -> None:
        for port, inbox in self._inboxes.items():
            if (message := inbox.unread()) is None:
                continue
            try:
                fresh = self._parse(port, _entries(message))
            except ValueError as error:
                self.dropped += 1
                if time.monotonic() >= self._quiet_until:
                    self._quiet_until = time.monotonic() + 5
                    self._log.warn(f"dropped a message ({self.dropped} so far): {error}")
            else:
                self.shown.update(fresh)
                self._draw(fresh)

    def _parse(self, port: str, entries: dict[str, Any]) -> dict[str, Any]:
        fresh: dict[str, Any] = {}
        projector = port == "projector"
        about_antennas = projector or not self._beams
        for key, value in entries.items():
            if key in COUNTERS:
                if not (pmt.is_integer(value) or pmt.is_real(value)):
                    raise ValueError(f"'{key}' is not a number")
                fresh[key] = pmt.to_double(value)
            elif key in ("before", "after"):
                fresh[key] = _vector(key, value, complex)
            elif key == "antenna_faults" and pmt.is_vector(value):
                fresh[key] = [str(pmt.vector_ref(value, i)) for i in range(pmt.length(value))]
            elif key == "level_db" and key in self._sinks:
                fresh[key] = _vector(key, value, float)
                if len(fresh[key]) != self._antennas:
                    raise ValueError(f"the receiver has {len(fresh[key])} antennas, and the "
                                     f"dashboard {self._antennas}")
            elif key == "eigenvalues" and about_antennas:
                rows = _vector(key, value, float, self._antennas if projector else self._modes)
                fresh[key] = rows[:self._modes]
            elif key == "weights" and about_antennas:
                rows = _vector(key, value, complex, self._antennas)
                fresh["pattern"] = np.array(beam_pattern(
                    rows[:self._antennas] if projector else rows, self._antennas, ANGLES,
                    self._spacing))
        if not fresh:
            raise ValueError("it has nothing to show")
        return fresh

    def _draw(self, fresh: dict[str, Any]) -> None:
        text = [form.format(self.shown[key]) for key, form in COUNTERS.items() if key in self.shown]
        text += [f"{GAP}<font color='#b00020'>{html.escape(fault)}</font>"
                 for fault in self.shown.get("antenna_faults", [])[:3]]
        self._status.setText(f"<qt>{' '.join(text)}</qt>")

        for key in fresh.keys() & {"before", "after"}:
            self._send(key, pmt.init_c32vector(len(fresh[key]), fresh[key]))
        if "pattern" in fresh:
            self._send_curve("pattern", fresh["pattern"])
        if "eigenvalues" in fresh:
            values = np.maximum(fresh["eigenvalues"], 1e-38)
            self._send_curve("eigenvalues", _bars(10 * np.log10(values / values.sum())))
        if "level_db" in fresh:
            # The axis moves only when the levels leave its upper part, so that it does not jitter.
            peak = max(fresh["level_db"].max(), FLOOR_DB + 50)
            if not self._level_top - 25 < peak < self._level_top:
                self._level_top = 10 * np.ceil(peak / 10 + 0.5)
                self._sinks["level_db"].set_y_axis(self._level_top - 50, self._level_top)
            self._send_curve("level_db", _bars(fresh["level_db"]))

    def _send_curve(self, key: str, values: np.ndarray) -> None:
        # Twice, because the stock sink draws the item after the first that it is handed.
        twice = np.tile(np.maximum(values, FLOOR_DB), 2)
        self._send(key, pmt.init_f32vector(len(twice), twice))

    def _send(self, key: str, vector: Any) -> None:
        self._outlet.message_port_pub(pmt.intern(key), pmt.cons(pmt.make_dict(), vector))
