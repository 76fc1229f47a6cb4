# SPDX-License-Identifier: GPL-3.0-or-later
"""Points of the grassmann scheme, shared by sim and figures."""

import math
from typing import Any, Optional, Sequence

from .. import noncoherent_python as nc
from .points import Point

PLAIN = ["4x2x16"]
TRIAL_BLOCKS = 2000


def _superposition(powers: Sequence[float], codebooks: Sequence[str]) -> nc.superposition:
    """A codebook is a built-in name or JSON text, so that a worker needs no files."""
    books = [nc.grassmann_codebook.from_json(book) if "{" in book else book for book in codebooks]
    return nc.superposition(powers, books)


def total_db(powers: Sequence[float]) -> float:
    return 10 * math.log10(sum(powers))


def block_trials(
    trials: nc.trial_range, powers: list[float], codebooks: list[str], **settings: Any
) -> list[dict[str, float]]:
    users = _superposition(powers, codebooks)
    return nc.simulate_grassmann(trials, users, total_db(powers), blocks=TRIAL_BLOCKS, **settings)


def frame_trials(
    trials: nc.trial_range,
    powers: list[float],
    codebooks: list[str],
    code_rate: float,
    **settings: Any,
) -> list[dict[str, float]]:
    form, users = nc.waveform(code_rate=code_rate), _superposition(powers, codebooks)
    return nc.simulate_grassmann_frames(trials, form, users, total_db(powers), **settings)


def block_point(
    powers: Sequence[float], blocks: int, codebooks: Sequence[str] = PLAIN, **settings: Any
) -> Point:
    """At least `blocks` uncoded codewords. `powers` are each user's, over the noise."""
    settings = {"powers": list(powers), "codebooks": list(codebooks), **settings}
    return Point(f"{__name__}:block_trials", settings, math.ceil(blocks / TRIAL_BLOCKS), 50)


def frame_point(
    powers: Sequence[float],
    frames: int,
    until: Optional[tuple[str, float]] = None,
    codebooks: Sequence[str] = PLAIN,
    code_rate: float = 0.75,
    **settings: Any,
) -> Point:
    """Up to `frames` coded frames. `until` is as for Point."""
    settings = {"powers": list(powers), "codebooks": list(codebooks), "code_rate": code_rate,
                **settings}
    return Point(f"{__name__}:frame_trials", settings, frames, 20, until)
