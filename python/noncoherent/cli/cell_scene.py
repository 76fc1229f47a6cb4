# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole cell on the virtual air in one process, stepped through the air's own time."""

import math
import os
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Iterator, Optional, Sequence

from .. import noncoherent_python as nc
from .. import usrp
from .cell_radio import CellRadio
from .cell_status import Status
from .live import TICK_SECONDS, logs_on_stderr

FREQ, UPLINK_FREQ, RATE = 2.41e9, 2.47e9, 1.25e6
STATION_PPM = -8
TERMINAL_PPMS = (12, -3, 5, -18, 0, 9, -12, 2)  # the first is 20 ppm from the station's


@dataclass(frozen=True)
class Scene:
    """Radios in a room with echoes."""

    losses_db: Sequence[float] = (0,)
    """One for each terminal."""
    station_antennas: int = 2
    terminal_antennas: int = 2
    snr_db: float = 20
    interferer_db: Optional[float] = None
    seed: int = 0
    station: dict[str, Any] = field(default_factory=dict)
    """Further arguments of cell_station."""

    def air(self, path: str, **options: Any) -> nc.virtual_air:
        noise = [] if self.interferer_db is None else [
            nc.emitter("noise", self.interferer_db, nc.room("indoor", 45))]
        return nc.virtual_air(path, self.snr_db, noise, nc.room("indoor"), seed=self.seed,
                              **options)

    def address(self, path: str, terminal: Optional[int]) -> str:
        """Of a terminal's radio, or of the station's. Terminals are spread over 70 degrees."""
        if terminal is None:
            return f"type=virtual,air={path},radio=station,ppm={STATION_PPM},angle=-10"
        count = len(self.losses_db)
        angle = -10 if count == 1 else -55 + 70 * terminal / (count - 1)
        return (f"type=virtual,air={path},radio=terminal{terminal},angle={angle:g},"
                f"ppm={TERMINAL_PPMS[terminal]},loss={self.losses_db[terminal]:g}")


class SteppedCell:
    """The air runs in lock step, so no result depends on the host's speed."""

    def __init__(self, air: nc.virtual_air, radios: Sequence[CellRadio]) -> None:
        self.air = air
        self.station, *self.terminals = [radio.block for radio in radios]

    def run(self, seconds: float) -> None:
        end = self.air.time() + seconds
        self.air.hold_at(end)
        while not self.air.wait_until(end, TICK_SECONDS):
            pass

    def run_until(self, done: Any, longest: float) -> bool:
        """Whether `done()` came true within so many seconds."""
        step = 0.05
        for _ in range(math.ceil(longest / step)):
            if done():
                break
            self.run(step)
        return bool(done())

    def links(self) -> list[tuple[Status, Status]]:
        """For each terminal, what the station and what it itself say of their link."""
        return [(seen, terminal.status()["terminals"][0])
                for seen, terminal in zip(self.station.status()["terminals"], self.terminals)]

    def joined(self) -> bool:
        return all(end["state"] == "joined" for link in self.links() for end in link)

    def set_test(self, probe_interval: float = 0, load: bool = False) -> None:
        """The terminals probe, and all ends load."""
        self.station.set_test(0, load)
        for terminal in self.terminals:
            terminal.set_test(probe_interval, load)

    def goodputs(self, seconds: float) -> list[tuple[float, float]]:
        """Runs on, and gives the bits per second that each uplink and downlink delivered."""
        before = self.links()
        self.run(seconds)
        up, down = ([8 * (now[end]["bytes_received"] - then[end]["bytes_received"]) / seconds
                     for then, now in zip(before, self.links())] for end in (0, 1))
        return list(zip(up, down))


def _radio(scene: Scene, path: str, terminal: Optional[int]) -> CellRadio:
    where, form = scene.address(path, terminal), nc.waveform()
    seed = 1 + 16 * scene.seed % 2**31 + (0 if terminal is None else 1 + terminal)
    if terminal is None:
        sends = 2 if scene.station.get("downlink") == "grassmann" else 1
        return CellRadio(
            usrp.Settings(where, UPLINK_FREQ, RATE, range(scene.station_antennas)),
            usrp.Settings(where, FREQ, RATE, range(sends)),
            partial(nc.cell_station, form, scene.station_antennas, seed=seed,
                    terminals=len(scene.losses_db), **scene.station))
    return CellRadio(
        usrp.Settings(where, FREQ, RATE, range(scene.terminal_antennas)),
        usrp.Settings(where, UPLINK_FREQ, RATE),
        partial(nc.cell_terminal, form, scene.terminal_antennas, freq=FREQ,
                uplink_freq=UPLINK_FREQ, id=terminal, seed=seed))


@contextmanager
def stepped_cell(scene: Scene, before_start: Any = None) -> Iterator[SteppedCell]:
    """Gives the cell at the moment when its radios begin to stream.

    `before_start(radios)` may connect further blocks to the flowgraphs.
    """
    with ExitStack() as stack:
        stack.enter_context(logs_on_stderr())
        path = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "air")
        air = stack.enter_context(scene.air(path, lock_step=True, held=True))
        radios = [_radio(scene, path, each) for each in (None, *range(len(scene.losses_db)))]
        if before_start:
            before_start(radios)
        for radio in radios:
            radio.graph.start()
            stack.callback(radio.graph.wait)
            usrp.start_streaming(radio.source)
        for radio in radios:
            stack.callback(radio.graph.stop)
        cell = SteppedCell(air, radios)
        cell.run(usrp.START_SECONDS)
        yield cell
