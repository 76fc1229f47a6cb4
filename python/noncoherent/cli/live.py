# SPDX-License-Identifier: GPL-3.0-or-later
"""Watching a flowgraph that runs on a radio: the status line, and Ctrl-C."""

import os
import signal
import sys
import threading
import time
from contextlib import contextmanager, suppress
from typing import Callable, Generator, Iterator, Optional

from gnuradio import gr

from .flowgraphs import TICK_SECONDS, stop_signals
from .radio import virtual_arguments
from .report import warn

TERMINAL_SECONDS, LOG_SECONDS = 0.25, 5.0  # between status lines


@contextmanager
def logs_on_stderr() -> Iterator[None]:
    """Keeps what gr-uhd and UHD print off stdout, which may carry JSON or the file."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


class StatusLine:
    """Lines on stderr: rewritten in place on a terminal, added now and then to a log."""

    on_screen: Optional["StatusLine"] = None  # the one that a terminal's cursor is in

    def __init__(self, describe: Callable[[], str]) -> None:
        self._describe = describe
        self._terminal = sys.stderr.isatty()
        self._shown = time.monotonic()
        self._lines = 1

    def _rewind(self) -> str:
        """Moves to the start of what was shown last, and clears from there on."""
        return "\r" + "\x1b[K\x1b[A" * (self._lines - 1) + "\x1b[K"

    def refresh(self, last: bool = False) -> None:
        pause = TERMINAL_SECONDS if self._terminal else LOG_SECONDS
        if not last and time.monotonic() - self._shown < pause:
            return
        self._shown = time.monotonic()
        text = self._describe()
        with suppress(OSError):  # the terminal may have closed, and the run must still end well
            if self._terminal:
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                lines = [line[:width - 1] for line in text.split("\n")]
                text = self._rewind() + "\n".join(lines)
                self._lines = len(lines)
            StatusLine.on_screen = self if self._terminal and not last else None
            print(text, end="" if self.on_screen else "\n", file=sys.stderr, flush=True)

    def erase(self) -> None:
        """Takes the line off a terminal."""
        if self.on_screen is self:
            with suppress(OSError):
                print(self._rewind(), end="", file=sys.stderr, flush=True)
            StatusLine.on_screen, self._lines = None, 1


def warn_above_status(text: str) -> None:
    """A warning that the next status line does not write over."""
    if StatusLine.on_screen:
        StatusLine.on_screen.erase()
    warn(text)


class StallTimer:
    """Notices a radio whose count of samples has stood still for `seconds`."""

    # A longer time between two looks is a process that was suspended, and no fault of the radio.
    LONGEST_LOOK = 0.5

    def __init__(self, seconds: float, address: str, sending: bool = False) -> None:
        self._seconds, self._count, self._idle = seconds, 0.0, 0.0
        self._looked = time.monotonic()
        self._on_air, self._said_waiting = "air" in virtual_arguments(address), False
        what = "the USRP has taken no samples" if sending else "no samples from the USRP"
        remedy = "check that its air is running" if self._on_air else "check its cable and power"
        self.message = f"{what} for {seconds:g} s; {remedy}"

    def expired(self, count: float, time_has_run: Callable[[], bool] = lambda: True) -> bool:
        """A virtual air whose time has never run is waited for: it may need more radios."""
        before, self._looked = self._looked, time.monotonic()
        self._idle += min(self._looked - before, self.LONGEST_LOOK)
        if count != self._count:
            self._count, self._idle = count, 0.0
        if self._idle <= self._seconds:
            return False
        if not self._on_air or time_has_run():
            return True
        if not self._said_waiting:
            warn_above_status("no samples yet; waiting for the air to start")
        self._said_waiting, self._idle = True, 0.0
        return False


def watch(graph: gr.top_block, describe: Callable[[], str]) -> Generator[bool, None, None]:
    """Starts a flowgraph and shows its status. Yields at once, and each tick until it ends.

    What it yields is whether one of stop_signals() has come, on which the caller should bring
    the flowgraph to an end. A second one stops it outright, and so does closing this,
    which the caller must do before the blocks go.
    """
    interrupts = 0

    def count(number: int, _: object) -> None:
        nonlocal interrupts
        # A terminal that closes sends SIGHUP twice: once itself, and once through the shell.
        interrupts = max(interrupts, 1) if number == signal.SIGHUP else interrupts + 1

    earlier = {number: signal.signal(number, count) for number in stop_signals()}
    status = StatusLine(describe)
    waiter = threading.Thread(target=graph.wait, daemon=True)
    try:
        graph.start()
        waiter.start()
        while waiter.is_alive():
            seen = interrupts  # two can come within a tick, and the caller must still learn of them
            yield seen > 0
            if seen > 1:
                break
            status.refresh()
            waiter.join(TICK_SECONDS)
    except GeneratorExit:
        status.erase()
        raise
    finally:
        if waiter.is_alive():
            graph.stop()
            waiter.join()
        for number, handler in earlier.items():
            signal.signal(number, handler)
    status.refresh(last=True)
