# SPDX-License-Identifier: GPL-3.0-or-later
"""What to simulate, and what came of it."""

import importlib
import math
from dataclasses import dataclass, field
from typing import Any, Iterable, Mapping, Optional

from .. import noncoherent_python

_Z = 1.959964  # 95% of a normal distribution


@dataclass(frozen=True)
class Point:
    """Up to `trials` trials of one experiment, in batches of `batch`.

    `experiment` names a function of the bindings, or any other as "module:function". It is
    called as function(trial_range, **settings), and returns a dict of numbers for each trial.
    The settings must be fit for JSON. With `until=("fer", 50)`, the point stops after the
    first batch that brings the sum of "fer" to 50.
    """

    experiment: str
    settings: Mapping[str, Any]
    trials: int
    batch: int = 4
    until: Optional[tuple[str, float]] = None


@dataclass
class Tally:
    """Sums over trials, of each number that they gave and of its square."""

    trials: int = 0
    sums: dict[str, float] = field(default_factory=dict)
    squares: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, results: Iterable[Mapping[str, float]]) -> "Tally":
        tally = cls()
        for result in results:
            tally.add(cls(1, dict(result), {key: value**2 for key, value in result.items()}))
        return tally

    def add(self, other: "Tally") -> None:
        self.trials += other.trials
        for key, value in other.sums.items():
            self.sums[key] = self.sums.get(key, 0.0) + value
            self.squares[key] = self.squares.get(key, 0.0) + other.squares[key]

    def mean(self, key: str) -> float:
        return self.sums[key] / self.trials

    def standard_error(self, key: str) -> float:
        variance = self.squares[key] / self.trials - self.mean(key) ** 2
        return math.sqrt(max(0.0, variance) / max(1, self.trials - 1))

    def interval(self, key: str) -> tuple[float, float]:
        """A 95% confidence interval of the mean."""
        margin = _Z * self.standard_error(key)
        return self.mean(key) - margin, self.mean(key) + margin

    def rate_interval(self, key: str) -> tuple[float, float]:
        """Wilson's 95% interval for an error rate.

        Bit errors come in bursts, so the number of independent samples is taken from the
        spread between trials. With no spread to go by, it is the number of trials.
        """
        p, error = self.mean(key), self.standard_error(key)
        n = max(self.trials, p * (1 - p) / error**2) if error > 1e-9 * p else self.trials
        centre = (p + _Z**2 / (2 * n)) / (1 + _Z**2 / n)
        margin = _Z * math.sqrt(p * (1 - p) / n + (_Z / (2 * n)) ** 2) / (1 + _Z**2 / n)
        return min(p, max(0.0, centre - margin)), max(p, min(1.0, centre + margin))


def run_batch(experiment: str, settings: dict, seed: int, first: int, count: int) -> Tally:
    """What a worker does."""
    module, _, name = experiment.rpartition(":")
    function = getattr(importlib.import_module(module) if module else noncoherent_python, name)
    return Tally.of(function(noncoherent_python.trial_range(seed, first, count), **settings))
