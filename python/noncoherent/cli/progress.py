# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a long run over a recording has come."""

import contextlib
import threading
import time
from typing import Callable, Iterator, Optional

from .live import StatusLine

QUIET_SECONDS = 1.0  # a run that ends sooner shows nothing
TICK_SECONDS = 0.25


def _describe(doing: str, done: int, total: Optional[int], seconds: float) -> str:
    text = f"{doing}: {done / 1e6:,.1f}"
    if not total or not done:
        return f"{text} million samples"
    share = min(1.0, done / total)
    left = seconds * (1 / share - 1)
    return f"{text} of {total / 1e6:,.1f} million samples, {share:.0%}, {left:,.0f} s left"


@contextlib.contextmanager
def showing_progress(doing: str, done: Callable[[], int], total: Optional[int]) -> Iterator[None]:
    """Shows on stderr how many samples are `done` while the block runs."""
    started, ended = time.monotonic(), threading.Event()

    def show() -> None:
        status = StatusLine(lambda: _describe(doing, done(), total, time.monotonic() - started))
        ended.wait(QUIET_SECONDS)
        while not ended.is_set():
            status.refresh()
            ended.wait(TICK_SECONDS)
        status.erase()

    painter = threading.Thread(target=show, daemon=True)
    painter.start()
    try:
        yield
    finally:
        ended.set()
        painter.join()
