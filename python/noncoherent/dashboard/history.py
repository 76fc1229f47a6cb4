# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's state and its last half minute, from a receiver's running totals. It is told the time,
in seconds."""

import math
from collections import deque
from typing import Any, Mapping, NamedTuple, Optional, Sequence

SPAN = 30  # seconds that the plots look back
SILENCE = 1.5  # seconds without a frame that count as silence; a busy host pauses for less
GOODPUT_WINDOW = 2  # seconds; long enough that one frame more or less hardly shows
WAYS = ("uplink", "downlink")


class State(NamedTuple):
    level: str  # "idle", "good", "poor" or "dead"
    text: str


class Trace:
    """Curves over the last SPAN seconds. A curve has a gap wherever it was given no value."""

    def __init__(self) -> None:
        self._points: deque[tuple[float, Mapping[Any, float]]] = deque()

    def add(self, now: float, values: Mapping[Any, float]) -> None:
        self._points.append((now, values))
        while self._points[0][0] < now - SPAN:
            self._points.popleft()

    def at(self, time: float) -> tuple[float, Mapping[Any, float]]:
        """The last point up to this time, or else the oldest."""
        return next((point for point in reversed(self._points) if point[0] <= time),
                    self._points[0])

    def ages(self) -> list[float]:
        """Of each point, in seconds from the newest: 0 and below."""
        return [time - self._points[-1][0] for time, _ in self._points]

    def curves(self) -> dict[Any, list[float]]:
        names = sorted({name for _, values in self._points for name in values})
        return {name: [values.get(name, math.nan) for _, values in self._points] for name in names}


def _count(counts: dict[int, float], now: float, added: float) -> None:
    """Adds to the count of the present second."""
    if added > 0:
        counts[math.floor(now)] = counts.get(math.floor(now), 0) + added


def _recent(counts: Mapping[int, float], now: float) -> dict[int, float]:
    return {second: count for second, count in counts.items() if second > now - SPAN}


class LinkHistory:
    def __init__(self) -> None:
        self.goodput, self.snr = Trace(), Trace()
        """By user, in bit/s and dB."""
        self.lost: dict[int, float] = {}
        """The frames lost in each whole second of the clock that had any."""
        self.total_goodput = 0.0
        self._bytes = Trace()
        self._totals: Mapping[str, Any] = {}
        self._last_frame: Optional[float] = None
        self._last_decoded = -math.inf

    def frames_lost(self) -> float:
        """By sequence number. Format 1 has none, so there it counts the frames that failed."""
        failed = self._totals.get("frames", 0) - self._totals.get("frames_ok", 0)
        return float(self._totals.get("frames_lost", failed))

    def hear(self, arrival: float, entries: Mapping[str, Any]) -> None:
        """Takes a message of the port "monitor". Any number may have been skipped."""
        lost, decoded = self.frames_lost(), self._totals.get("frames_ok", 0)
        delivered = self._totals.get("bytes", 0)
        self._totals = {**self._totals, **entries}
        self._last_frame = arrival
        # A frame counts as decoded only if all its users have, but one user's bytes are a link.
        if self._totals.get("frames_ok", 0) != decoded or self._totals.get("bytes", 0) != delivered:
            self._last_decoded = arrival
        _count(self.lost, arrival, self.frames_lost() - lost)

    def state(self, now: float) -> State:
        if self._last_frame is None:
            return State("idle", "No frame yet")
        if now - self._last_frame > SILENCE:
            return State("dead", f"Silent for {now - self._last_frame:.0f} s")
        if now - self._last_decoded > SILENCE:
            return State("poor", "Frames do not decode")
        return State("good", "Receiving")

    def advance(self, now: float) -> None:
        """Adds a point to each curve."""
        def by_user(key: str) -> dict[int, float]:
            return dict(zip(map(int, self._totals.get("users", [])), self._totals.get(key, [])))

        delivered = by_user("user_bytes")
        self._bytes.add(now, delivered)
        then, earlier = self._bytes.at(now - GOODPUT_WINDOW)
        rates = {user: 8 * max(0, count - earlier.get(user, 0)) / max(now - then, GOODPUT_WINDOW)
                 for user, count in delivered.items()}
        self.goodput.add(now, rates)
        self.total_goodput = sum(rates.values())

        heard = by_user("heard") if self.state(now).level != "dead" else {}
        self.snr.add(now, {user: snr for user, snr in by_user("user_snr_db").items()
                           if heard.get(user)})
        self.lost = _recent(self.lost, now)


class CellHistory:
    """The same for one end of a cell, from its status. A curve's key is (terminal, direction)."""

    def __init__(self) -> None:
        self.goodput, self.snr = Trace(), Trace()
        self.repeats: dict[int, float] = {}
        """The frames sent again in each whole second of the clock that had any."""
        self._terminals: Sequence[Mapping[str, Any]] = []
        self._last_status = -math.inf
        self._last_joined: dict[int, float] = {}

    def hear(self, arrival: float, terminals: Sequence[Mapping[str, Any]]) -> None:
        before, after = (sum(terminal.get("repeats", 0) for terminal in each)
                         for each in (self._terminals, terminals))
        _count(self.repeats, arrival, after - before)
        self._terminals, self._last_status = terminals, arrival
        for place, terminal in enumerate(terminals):
            if terminal["state"] == "joined":
                self._last_joined[place] = arrival

    def states(self, now: float) -> list[State]:
        def state(place: int, terminal: Mapping[str, Any]) -> State:
            name = f"Terminal {terminal['id']:.0f}"
            if now - self._last_status > SILENCE:
                return State("dead", f"No samples for {now - self._last_status:.0f} s")
            if terminal["state"] in ("joined", "joining"):
                return State("good" if terminal["state"] == "joined" else "poor",
                             f"{name} {terminal['state']}")
            if place in self._last_joined:
                return State("dead", f"{name} lost for {now - self._last_joined[place]:.0f} s")
            return State("idle", f"{name} {terminal['state']}")

        return [state(*each) for each in enumerate(self._terminals)]

    def advance(self, now: float) -> None:
        """Adds a point to each curve."""
        terminals = self._terminals if now - self._last_status <= SILENCE else []
        for trace, key in (self.goodput, "bps"), (self.snr, "snr_db"):
            trace.add(now, {(int(terminal["id"]), way): terminal[f"{way}_{key}"]
                            for terminal in terminals for way in WAYS
                            if f"{way}_{key}" in terminal})
        self.repeats = _recent(self.repeats, now)
