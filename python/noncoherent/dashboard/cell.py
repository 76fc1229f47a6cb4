# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard of a cell's station or terminal."""

from typing import Any, Iterator, Mapping

from PyQt5 import QtGui, QtWidgets

from ..cli.cell_status import corrections
from . import panels
from .board import Board
from .history import WAYS, CellHistory, State
from .messages import Inbox, list_of, number, reals, record, text
from .status import Headline, alarm, bit_rate

CORRECTIONS = ("timing_advance", "frequency_correction_hz", "power_correction_db")
MOST_TERMINALS = 8

TERMINAL = record({
    **dict.fromkeys(["state", "uplink_rate", "downlink_rate"], text),
    **dict.fromkeys(["id", "uplink_bps", "downlink_bps", "uplink_snr_db", "downlink_snr_db",
                     "repeats", "dropped", "round_trip_ms", *CORRECTIONS], number),
})
READERS = {
    "status": record({"terminals": list_of(TERMINAL), "late": number}, required=True),
    "monitor": record({"after_db": reals, "residual_db": reals, "carrier_offset": number}),
    "antennas": record({"spectrum_db": reals}),
}


def _name(curve: tuple[int, str]) -> str:
    return f"{curve[1].capitalize()} {curve[0]}"


def _style(curve: tuple[int, str]) -> QtGui.QPen:
    return panels.pen(panels.colour_of(curve[0]), dashed=curve[1] == "downlink")


def _figures(terminal: Mapping[str, Any]) -> Iterator[str]:
    for way in WAYS:
        if {f"{way}_snr_db", f"{way}_bps", f"{way}_rate"} <= terminal.keys():
            yield (f"{way.capitalize()} <b>{bit_rate(terminal[f'{way}_bps'])}</b>, "
                   f"{terminal[f'{way}_rate']} at {terminal[f'{way}_snr_db']:.0f} dB")
    if "round_trip_ms" in terminal:
        yield f"Round trip <b>{terminal['round_trip_ms']:.0f} ms</b>"
    if terminal.keys() >= set(CORRECTIONS):
        yield f"Corrected by {corrections(terminal)}"


class cell_dashboard(Board):
    """Draws what a cell_station or a cell_terminal says on "status", "monitor" and "antennas".

    Only "status" is needed. `shown` holds its entries, and in "states" each terminal's badge.
    """

    def __init__(self, interval: float = 0.2) -> None:
        super().__init__("cell_dashboard", {port: Inbox() for port in READERS}, interval)
        self._history = CellHistory()
        self.headlines = [Headline() for _ in range(MOST_TERMINALS)]
        for headline in self.headlines:
            self._column.addWidget(headline)
            headline.setVisible(headline is self.headlines[0])
        self._spectrum = panels.Spectrum()
        self._repeats = panels.Losses("Frames sent again", "Of those that this end sent. Their "
                                      "packets were delayed, and not lost.")
        self._goodput = panels.Goodput("Goodput; downlink dashed", name=_name, style=_style)
        self._snr = panels.Snr("SNR; downlink dashed", name=_name, style=_style)
        grid = QtWidgets.QGridLayout()
        self._column.addLayout(grid, 1)
        for place, panel in enumerate([self._goodput, self._snr, self._spectrum, self._repeats]):
            grid.addWidget(panel, *divmod(place, 2))
        self._draw(0)

    def _take(self, port: str, message: Any, arrival: float) -> None:
        fresh = READERS[port](message)
        if port != "status":
            for key in fresh.keys() - {"carrier_offset"}:
                self._spectrum.show_curve(key, fresh[key], fresh.get("carrier_offset", 0))
            return
        terminals = fresh["terminals"]
        if not 1 <= len(terminals) <= MOST_TERMINALS or not all(
                {"id", "state"} <= terminal.keys() for terminal in terminals):
            raise ValueError(f"needs 1 to {MOST_TERMINALS} terminals, each with an id and a state")
        self.shown.update(fresh)
        self._history.hear(arrival, terminals)

    def _draw(self, now: float) -> None:
        self._history.advance(now)
        terminals, states = self.shown.get("terminals", []), self._history.states(now)
        if not terminals:
            self.headlines[0].show_state(State("idle", "No samples yet"), [])
            return
        self.shown["states"] = [state.text for state in states]
        late = [alarm(f"{self.shown['late']:,.0f} late")] if self.shown["late"] else []
        for headline, terminal, state in zip(self.headlines, terminals, states):
            figures = list(_figures(terminal)) if state.level != "dead" else []
            headline.show_state(state, figures + (late if terminal is terminals[0] else []))
            headline.show()
        self._goodput.show_trace(self._history.goodput)
        self._snr.show_trace(self._history.snr)
        self._repeats.show_counts(self._history.repeats, now)
        self._spectrum.set_stale(all(state.level == "dead" for state in states))
