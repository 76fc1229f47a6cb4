# SPDX-License-Identifier: GPL-3.0-or-later
"""Watching a flowgraph that runs on a radio: the status line, and Ctrl-C."""

import os
import signal
import sys
import threading
import time
from contextlib import contextmanager, suppress
from typing import Callable, Generator, Iterator

from gnuradio import gr

from .flowgraphs import stop_signals

TICK_SECONDS = 0.05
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

    def __init__(self, describe: Callable[[], str]) -> None:
        self._describe = describe
        self._terminal = sys.stderr.isatty()
        self._shown = time.monotonic()
        self._unfinished = False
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
            self._unfinished = self._terminal and not last
            print(text, end="" if self._unfinished else "\n", file=sys.stderr, flush=True)

    def erase(self) -> None:
        """Takes the line off a terminal."""
        if self._unfinished:
            with suppress(OSError):
                print(self._rewind(), end="", file=sys.stderr, flush=True)


def watch(graph: gr.top_block, describe: Callable[[], str]) -> Generator[bool, None, None]:
    """Starts a flowgraph and shows its status. Yields at once, and each tick until it ends.

    What it yields is whether one of stop_signals() has come, on which the caller should bring
    the flowgraph to an end. A second one stops it outright, and so does leaving the loop.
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
        while waiter.is_alive() and interrupts < 2:
            yield interrupts > 0
            status.refresh()
            waiter.join(TICK_SECONDS)
    finally:
        if waiter.is_alive():
            graph.stop()
            waiter.join()
        for number, handler in earlier.items():
            signal.signal(number, handler)
    status.refresh(last=True)
