# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs points batch by batch.

Batches may finish in any order, but a point adds them up in order and applies its stop rule
after each. Its result is therefore the same for any number of workers.
"""

from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, Callable, Hashable, Mapping, Sequence, TypeVar

from tqdm import tqdm

from .points import Point, Tally, run_batch
from .store import Store

Name = TypeVar("Name", bound=Hashable)


class _Progress:
    """One point under way."""

    def __init__(self, point: Point, seed: int, store: Store) -> None:
        if point.trials < 1 or point.batch < 1:
            raise ValueError("a point needs at least one trial")
        self.point, self.tally = point, Tally()
        self.requested = 0
        self._seed, self._store = seed, store

    def batch_at(self, first: int) -> dict[str, Any]:
        return {
            "experiment": self.point.experiment,
            "settings": dict(self.point.settings),
            "seed": self._seed,
            "first": first,
            "trials": min(self.point.batch, self.point.trials - first),
        }

    def done(self) -> bool:
        if self.point.until and self.tally.trials:
            key, enough = self.point.until
            if self.tally.sums[key] >= enough:
                return True
        return self.tally.trials >= self.point.trials

    def collect(self) -> None:
        while not self.done() and (found := self._store.find(self.batch_at(self.tally.trials))):
            self.tally.add(found)
        self.requested = max(self.requested, self.tally.trials)


class Runner:
    def __init__(self, executor: Executor, slots: int, store: Store, seed: int = 0) -> None:
        self._executor, self._slots, self._store, self.seed = executor, slots, store, seed
        self.label = ""

    def measure(self, points: Sequence[Point]) -> list[Tally]:
        """Runs the points side by side."""
        states = [_Progress(point, self.seed, self._store) for point in points]
        running: dict[Future, dict[str, Any]] = {}
        total = sum(point.trials for point in points)
        with tqdm(total=total, desc=self.label, unit=" trials", leave=False, disable=None) as bar:
            while True:
                for state in states:
                    state.collect()
                counts = (s.point.trials if s.done() else s.tally.trials for s in states)
                bar.update(sum(counts) - bar.n)
                if all(state.done() for state in states):
                    break
                self._submit(states, running)
                self._save_finished(running)
        wait(running)  # batches that a stop rule made needless
        return [state.tally for state in states]

    def _save_finished(self, running: dict[Future, dict[str, Any]]) -> None:
        """Waits for a batch. One that has failed raises only when the others are saved."""
        finished = wait(running, return_when=FIRST_COMPLETED).done
        for future in sorted(finished, key=lambda each: each.exception() is not None):
            self._store.save(running.pop(future), future.result())

    def _submit(self, states: list[_Progress], running: dict[Future, dict[str, Any]]) -> None:
        """Fills the free slots, first from the points with the least work under way."""
        while len(running) < self._slots:
            wanting = [s for s in states if not s.done() and s.requested < s.point.trials]
            if not wanting:
                return
            state = min(wanting, key=lambda s: (s.requested - s.tally.trials) / s.point.batch)
            batch = state.batch_at(state.requested)
            state.requested += batch["trials"]
            if self._store.find(batch) is None:
                running[self._executor.submit(run_batch, *batch.values())] = batch

    def waterfalls(
        self, curves: Mapping[Name, Sequence[Point]], key: str
    ) -> dict[Name, list[Tally]]:
        """Runs each curve's points in order, up to the first whose `key` is always 0."""
        results: dict[Name, list[Tally]] = {name: [] for name in curves}
        alive = [name for name in curves if curves[name]]
        while alive:
            tallies = self.measure([curves[name][len(results[name])] for name in alive])
            for name, tally in zip(alive, tallies):
                results[name].append(tally)
            alive = [
                name
                for name in alive
                if results[name][-1].sums[key] > 0 and len(results[name]) < len(curves[name])
            ]
        return results

    def thresholds(
        self,
        searches: Mapping[Name, Callable[[float], Point]],
        passes: Callable[[Tally], bool],
        low: float,
        high: float,
        resolution: float,
    ) -> dict[Name, float]:
        """For each search, bisects for the least value whose point passes; `high` if none."""
        ranges = {name: (low, high) for name in searches}
        width = high - low
        while width > resolution:
            middles = {name: sum(ranges[name]) / 2 for name in searches}
            tallies = self.measure([searches[name](middles[name]) for name in searches])
            for (name, middle), tally in zip(middles.items(), tallies):
                below, above = ranges[name]
                ranges[name] = (below, middle) if passes(tally) else (middle, above)
            width /= 2
        return {name: above for name, (_, above) in ranges.items()}
