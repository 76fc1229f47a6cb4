# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard of a receiver of any scheme."""

from typing import Any, Iterator, Sequence, Union

import numpy as np
from PyQt5 import QtWidgets

from ..noncoherent_python import beam_pattern
from ..plots.style import RED
from . import panels
from .board import Board
from .history import LinkHistory, State
from .messages import (ANGLES, MOST_SENDERS, Inbox, complexes, flag, list_of, number, reals, record,
                       text)
from .status import FileBars, Headline, alarm, bit_rate

MAX_EIGENVALUES = 16  # a receiver reports no more

# For each choice of plots, the rows, and each plot's share of its row's width.
LINK_ROW = {"spectrum": 9, "goodput": 5, "snr": 5, "lost": 4}
ARRAY_ROW = {"before": 4, "after": 4, "eigenvalues": 4, "level_db": 4}
LAYOUTS = {
    "all": [LINK_ROW, {"pattern": 7, **ARRAY_ROW}],
    "uncalibrated": [LINK_ROW, ARRAY_ROW],
    "compact": [{"spectrum": 1}, {"goodput": 1, "snr": 1, "lost": 1}],
}

READERS = {
    "monitor": record({
        **dict.fromkeys(["frames", "frames_ok", "frames_lost", "frames_shed", "bytes", "snr_db",
                         "carrier_offset", "iterations", "filter_taps"], number),
        **dict.fromkeys(["users", "heard", "user_snr_db", "user_bytes", "after_db", "residual_db",
                         "level_db", "eigenvalues"], reals),
        **dict.fromkeys(["before", "after", "weights"], complexes),
        "antenna_faults": list_of(text),
    }),
    "antennas": record({"in_frame": flag, "spectrum_db": reals, "level_db": reals,
                        "eigenvalues": reals}, required=True),
    "projector": record({"eigenvalues": reals, "weights": complexes}),
    "progress": record({"path": text, "size": number, "received": number, "complete": flag,
                        "error": text}, required=True),
}

Angles = Union[float, Sequence[float]]


class dashboard(Board):
    """Draws what a receiver of any scheme reports.

    Its ports take the receiver's "monitor" and "antennas", and the "progress" of any number of
    file_receivers. Only "monitor" is needed. An absent entry leaves its plot as it was, and a
    malformed message is logged and dropped. When frames stop, the last one stays, faded.

    `spacing` is in wavelengths. `plots` is "all", "uncalibrated" for all but the beam pattern, or
    "compact" for the spectrum and the curves over time. In a simulation, `signal_angles` and
    `interferer_angles` mark the true directions on the beam pattern, in degrees.

    `beams` is for a turbo_decoder behind an eigen_projector, which never sees the antennas. The
    projector's "telemetry" then goes to the port "projector", and gives the eigenvalues and the two
    strongest eigenbeams of its first subband.

    In `shown`, "pattern" is in dB at ANGLES, "files" has the progress by path, and "state" and
    "goodput" are there once a frame has been found.
    """

    def __init__(self, num_antennas: int, spacing: float = 0.5, interval: float = 0.2,
                 beams: bool = False, plots: str = "all", signal_angles: Angles = (),
                 interferer_angles: Angles = ()) -> None:
        beam_pattern([1] * max(num_antennas, 0), num_antennas, [], spacing)  # checks both
        if plots not in LAYOUTS:
            raise ValueError(f"plots must be one of {', '.join(LAYOUTS)}, not {plots!r}")
        inboxes = {"monitor": Inbox(), "antennas": Inbox(), "progress": Inbox(sender="path")}
        if beams:
            inboxes["projector"] = Inbox()
        super().__init__("dashboard", inboxes, interval)
        self._antennas, self._spacing, self._beams = num_antennas, spacing, beams
        self._modes = min(num_antennas, MAX_EIGENVALUES)
        self._history = LinkHistory()
        self._sees_antennas = False  # whether the port "antennas" has spoken

        self.headline, self.file_bars = Headline(), FileBars()
        self._sinks = self._make_panels()
        self._lay_out(LAYOUTS[plots])
        self.set_angles(signal_angles, interferer_angles)
        self.headline.show_state(self._history.state(0), [])

    def set_angles(self, signal_angles: Angles, interferer_angles: Angles) -> None:
        """Moves the marks on the beam pattern. Call it from Qt's thread, as a slider does."""
        self._sinks["pattern"].mark(np.atleast_1d(signal_angles), np.atleast_1d(interferer_angles))

    def _make_panels(self) -> dict[str, Any]:
        return {
            "spectrum": panels.Spectrum(),
            "goodput": panels.Goodput(),
            "snr": panels.Snr(),
            "lost": panels.Losses(
                "Frames lost", "Gaps in the sequence numbers, counted when the next frame is "
                "found. On-air format 1 has no numbers, so there it counts the frames that were "
                "found and did not decode."),
            "pattern": panels.Pattern("Eigenbeams" if self._beams else "Beam pattern",
                                      self._antennas,
                                      ["Strongest", "Second"] if self._beams else ["Beam"]),
            "before": panels.Constellation(
                "Before combining", RED, "The symbols on the first antenna, or on the front "
                "end's first output while that is filtering."),
            "after": panels.Constellation(
                "After combining", panels.COLOUR, "The symbols that are decoded. The tighter the "
                "clusters, the more margin the link has."),
            "eigenvalues": panels.Bars(
                "Eigenvalues", "Mode", "Share (dB)", "Each direction's share of the power. Those "
                "above the flat floor of noise are transmitters or their echoes.", self._modes, 1),
            "level_db": panels.Bars("Antenna levels", "Antenna", "Power (dB)",
                                    "One low bar is a cable or a gain.", self._antennas, 0),
        }

    def _lay_out(self, rows: Sequence[dict[str, int]]) -> None:
        self._column.addWidget(self.headline)
        self._column.addWidget(self.file_bars)
        self._placed = {key for row in rows for key in row}
        for shares in rows:
            row = QtWidgets.QHBoxLayout()
            self._column.addLayout(row, 1)
            for key, share in shares.items():
                row.addWidget(self._sinks[key], share)
                # Not every scheme has the others, so they appear with their first values.
                if key not in LINK_ROW and key != "eigenvalues":
                    self._sinks[key].hide()

    def _panel(self, key: str) -> Any:
        """A plot that is about to get values."""
        if key in self._placed:
            self._sinks[key].show()
        return self._sinks[key]

    def _take(self, port: str, message: Any, arrival: float) -> None:
        fresh = READERS[port](message)
        if port == "progress":
            files = self.shown.setdefault("files", {})
            if fresh["path"] in files or len(files) < MOST_SENDERS:
                files[fresh["path"]] = fresh
                self.file_bars.show_files(files)
            return

        if port == "monitor" and self._beams:
            self._allow_for_beams(fresh)
        self._check_sizes(fresh, self._antennas if port == "projector" else self._modes)
        if port == "monitor":
            self._history.hear(arrival, fresh)
        if port == "antennas":
            self._sees_antennas = True
            # A look into a pause between two frames would make the plots flicker.
            if not fresh.pop("in_frame") and self._history.state(arrival).level in ("good", "poor"):
                return
        elif self._sees_antennas:  # behind the front end these may be of a filter's outputs
            for key in "level_db", "eigenvalues":
                fresh.pop(key, None)
        weights = fresh.pop("weights", None)
        self.shown.update(fresh)
        self._plot(fresh)
        if weights is not None:
            self._plot_beams(weights)

    def _allow_for_beams(self, fresh: dict[str, Any]) -> None:
        """Leaves out what a decoder says of its inputs, which are not the antennas.

        Their gain is arbitrary too, so its spectra are moved to put their noise at the antennas'
        own, which is the weakest eigenvalue.
        """
        for key in "level_db", "eigenvalues", "weights", "before":
            fresh.pop(key, None)
        if {"after_db", "residual_db"} <= fresh.keys() and "eigenvalues" in self.shown:
            noise_db = 10 * np.log10(max(self.shown["eigenvalues"][-1], 1e-20))
            gain_db = np.median(fresh["residual_db"]) - noise_db
            fresh["after_db"] -= gain_db
            fresh["residual_db"] -= gain_db

    def _check_sizes(self, fresh: dict[str, Any], eigenvalues: int) -> None:
        """Weights and eigenvalues may come in several rows, one for each subband."""
        if len(fresh.get("level_db", range(self._antennas))) != self._antennas:
            raise ValueError(f"is of {len(fresh['level_db'])} antennas, and the dashboard has "
                             f"{self._antennas}")
        for key, row in ("weights", self._antennas), ("eigenvalues", eigenvalues):
            if len(fresh.get(key, [])) % row:
                raise ValueError(f"has {len(fresh[key])} {key}, not rows of {row}; check the "
                                 "number of antennas")
        if "eigenvalues" in fresh:
            fresh["eigenvalues"] = fresh["eigenvalues"][: self._modes]

    def _plot(self, fresh: dict[str, Any]) -> None:
        for key in fresh.keys() & {"spectrum_db", "after_db", "residual_db"}:
            self._panel("spectrum").show_curve(key, fresh[key], fresh.get("carrier_offset", 0))
        for key in fresh.keys() & {"before", "after"}:
            self._panel(key).show_points(fresh[key])
        if "eigenvalues" in fresh:
            values = np.maximum(fresh["eigenvalues"], 1e-38)
            self._panel("eigenvalues").show_heights(10 * np.log10(values / values.sum()))
        if "level_db" in fresh:
            self._panel("level_db").show_heights(fresh["level_db"])

    def _plot_beams(self, weights: np.ndarray) -> None:
        # A projector gives a row for each beam, and a receiver its best beam in each subband.
        beams = list(weights.reshape(-1, self._antennas)[:2]) if self._beams else [weights]
        if self.shown.get("filter_taps"):  # the weights are then not those of the antennas
            beams = []
        gains = [np.array(beam_pattern(beam, self._antennas, ANGLES, self._spacing))
                 for beam in beams]
        self._panel("pattern").show_gains(gains)
        self.shown.pop("pattern", None)
        if gains:
            self.shown["pattern"] = gains[0]

    def _draw(self, now: float) -> None:
        self._history.advance(now)
        state = self._history.state(now)
        if state.level != "idle":
            self.shown.update(state=state.text, goodput=self._history.total_goodput)
        self.headline.show_state(state, list(self._figures(state)))
        self._sinks["goodput"].show_trace(self._history.goodput)
        self._sinks["snr"].show_trace(self._history.snr)
        self._sinks["lost"].show_counts(self._history.lost, now)
        for panel in self._sinks.values():
            panel.set_stale(state.level == "dead")

    def _figures(self, state: State) -> Iterator[str]:
        shown = self.shown
        if "bytes" in shown:
            yield f"Goodput <b>{bit_rate(shown['goodput'])}</b>"
        if "frames_ok" in shown:
            fate = "lost" if "frames_lost" in shown else "failed"
            yield (f"Frames <b>{shown['frames_ok']:,.0f}</b> decoded, "
                   f"<b>{self._history.frames_lost():,.0f}</b> {fate}")
        if shown.get("frames_shed"):
            yield alarm(f"{shown['frames_shed']:,.0f} skipped for want of CPU")
        if state.level == "dead":  # the rest is of the last frame
            return
        for key, form in (("snr_db", "SNR <b>{:.1f} dB</b>"),
                          ("carrier_offset", "Offset <b>{:+.2f}</b> subcarriers"),
                          ("iterations", "Iterations <b>{:.0f}</b>")):
            if key in shown:
                yield form.format(shown[key])
        yield from map(alarm, shown.get("antenna_faults", [])[:3])
