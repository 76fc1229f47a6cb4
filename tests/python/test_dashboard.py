# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard, fed by made-up messages."""
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import gr
from gnuradio.noncoherent.dashboard import ANGLES, COLOUR, cell_dashboard, dashboard
from PyQt5 import QtGui

from companion_tools import application, running, wait_until


def message(**entries):
    return pmt.to_pmt(entries)


@pytest.fixture
def fed():
    """A running dashboard for four antennas, and a function that sends it a message."""
    application()
    graph, source = gr.top_block(), gr.basic_block("source", None, None)
    board = dashboard(4, interval=0.02)
    source.message_port_register_out(pmt.intern("out"))
    graph.msg_connect(source, "out", board, "monitor")
    with running(graph):
        yield board, lambda value: source.message_port_pub(pmt.intern("out"), value)


def test_the_package_does_not_import_qt():
    code = "import sys, gnuradio.noncoherent; assert not any('Qt' in m for m in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_beam_on_screen_points_where_the_newest_weights_do(fed):
    board, send = fed
    board.widget().resize(1000, 600)
    plot = board._sinks["pattern"]

    def peak_on_screen():
        image = plot.grab().toImage().convertToFormat(QtGui.QImage.Format_RGB32)
        pixels = np.frombuffer(image.bits().asstring(image.byteCount()), np.uint32)
        rows, columns = np.nonzero(pixels.reshape(image.height(), -1) == QtGui.QColor(COLOUR).rgb())
        if len(rows) == 0 or np.ptp(rows) < 20:
            return np.nan
        return np.interp(columns[rows == rows.min()].mean(), [columns.min(), columns.max()],
                         [-90, 90])

    board.widget().show()
    for angle in 30, -20:
        weights = np.exp(1j * np.pi * np.arange(4) * np.sin(np.radians(angle)))
        send(message(weights=weights.astype(np.complex64)))
        wait_until(lambda: abs(peak_on_screen() - angle) < 3)
        assert np.interp(angle, ANGLES, board.shown["pattern"]) == pytest.approx(6.02, abs=0.01)
    board.widget().hide()


def test_only_the_newest_of_a_flood_is_read(fed):
    board, send = fed
    for _ in range(2000):
        send(pmt.PMT_T)
    send(message(frames=7))
    wait_until(lambda: board.shown.get("frames") == 7)
    assert board.dropped < 1000


def test_malformed_messages_are_dropped_whole(fed):
    board, send = fed
    malformed = [
        pmt.PMT_NIL, pmt.intern("x"), pmt.cons(pmt.PMT_T, pmt.PMT_F), message(other=1),
        pmt.cons(message(frames=1), pmt.init_u8vector(1, [0])), message(frames="many"),
        message(frames=1, level_db=np.zeros(3, np.float32)), message(frames=1, after=2.0),
        message(frames=1, weights=np.ones(5, np.complex64)),
        message(frames=1, eigenvalues=np.full(4, np.nan, np.float32)),
    ]
    for count, value in enumerate(malformed, 1):
        send(value)
        wait_until(lambda: board.dropped == count or board.shown)
        assert board.shown == {}
    send(message(frames=2, eigenvalues=np.zeros(4, np.float32)))
    wait_until(lambda: board.shown.get("frames") == 2)


def test_a_cell_shows_a_terminal_that_has_gone_and_refuses_a_bad_status():
    application()
    graph, source = gr.top_block(), gr.basic_block("source", None, None)
    board, port = cell_dashboard(interval=0.02), pmt.intern("out")
    source.message_port_register_out(port)
    graph.msg_connect(source, "out", board, "status")

    def send(*states):
        terminals = [{"id": number, "state": state} for number, state in enumerate(states)]
        source.message_port_pub(port, message(late=0, terminals=terminals))

    def shows(*beginnings):
        states = board.shown.get("states", [""] * len(beginnings))
        return all(map(str.startswith, states, beginnings))

    with running(graph):
        wait_until(lambda: send("joined", "absent") or shows("Terminal 0 joi", "Terminal 1 absent"))
        wait_until(lambda: send("absent", "joined") or shows("Terminal 0 lost", "Terminal 1 joi"))
        send(*["joined"] * 9)
        wait_until(lambda: board.dropped == 1 and shows("No samples for"))
